import { MemberFlag } from '@hpce/pcep';
import type { GroupView } from '../model.ts';
import { serviceOf } from '../rsvp/message.ts';
import type { Action, Output } from './actions.ts';

/** A sub-LSP at this router. */
export interface Member {
  readonly name: string;
  readonly role: 'ingress' | 'transit' | 'egress';
  /** Where it goes from here. */
  outputs(): readonly Output[];
}

export type GroupName = Pick<GroupView, 'kind' | 'id' | 'source'>;

interface Group extends GroupName {
  /** With their MemberFlags. */
  readonly members: Map<Member, number>;
  /**
   * The LSP whose traffic it replicates, and whether it is for the router's own traffic. Both are settled as members
   * join: a group that loses its input must fall silent, and not start on some other traffic.
   */
  input?: Member;
  isSource: boolean;
}

const keyOf = ({ kind, id, source }: GroupName): string => `${kind} ${id} ${source}`;

/** Sections 3.1.2 and 3.1.3 of the draft. */
function inputOf({ members }: Group): Member | undefined {
  const incoming = [...members.keys()].filter(({ role }) => role !== 'ingress');
  return (
    incoming.find((member) => (members.get(member) ?? 0) & MemberFlag.Designated) ??
    incoming.find(({ role }) => role === 'egress') ??
    (incoming.length === 1 ? incoming[0] : undefined)
  );
}

const outputsOf = (members: Iterable<Member>): Output[] => [...new Set(members)].flatMap((member) => member.outputs());

/** Downstream replication and merge groups (draft-shen-pce-lsp-setup-association-00, section 3). */
export class Groups {
  /** The oldest first. */
  readonly #groups = new Map<string, Group>();

  join(name: GroupName, member: Member, flags: number): void {
    const group: Group = this.#groups.get(keyOf(name)) ?? {
      ...name,
      members: new Map(),
      isSource: name.kind === 'replication',
    };
    this.#groups.set(keyOf(name), group);
    if (group.members.get(member) === flags) return;
    group.members.set(member, flags);
    if (member.role === 'ingress') return;
    group.isSource = false;
    group.input = inputOf(group);
  }

  /** With no name, it leaves all its groups. */
  leave(member: Member, name?: GroupName): void {
    for (const [key, group] of this.#groups) {
      if ((name && key !== keyOf(name)) || !group.members.delete(member)) continue;
      if (group.input === member) group.input = undefined;
      if (group.members.size === 0) this.#groups.delete(key);
    }
  }

  /** What becomes of traffic that comes in on the LSP. Undefined if it is in no group. */
  actionFor(member: Member): Action | undefined {
    const groups = [...this.#groups.values()].filter(({ members }) => members.has(member));
    if (groups.length === 0) return undefined;
    const replications = groups.filter(({ kind }) => kind === 'replication');
    const fed = groups.filter(({ kind, input }) => (kind === 'merge' ? member.role === 'egress' : input === member));
    const targets = [
      ...(replications.length === 0 ? [member] : []),
      ...fed.flatMap(({ members }) => [...members.keys()]),
    ];
    return {
      outputs: outputsOf(targets),
      delivers: groups.some(({ members }) => (members.get(member) ?? 0) & MemberFlag.Deliver),
    };
  }

  /** For the router's own traffic: the newest group of nothing but the service's ingress LSPs. */
  sourceAction(service: string): Action | undefined {
    const group = [...this.#groups.values()].findLast(
      ({ isSource, members }) => isSource && [...members.keys()].every(({ name }) => serviceOf(name) === service),
    );
    return group && { outputs: outputsOf(group.members.keys()), delivers: false };
  }

  list(): GroupView[] {
    return [...this.#groups.values()].map(({ kind, id, source, members, input }) => ({
      ...{ kind, id, source, members: [...members.keys()].map(({ name }) => name) },
      input: kind === 'replication' ? input?.name : undefined,
    }));
  }
}
