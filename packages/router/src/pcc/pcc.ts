import { AssociationFlag, type AssociationObject, readFlagsTlv, type StitchingCodePoints } from '@hpce/pcep';
import { type GroupName, Groups } from '../forwarding/groups.ts';
import { Counter } from '../head/counter.ts';
import { reverseSession } from '../head/reverse-lsps.ts';
import type { Igp } from '../igp.ts';
import type { RouterNode } from '../model.ts';
import { inFamilyOf, isTree, Purpose } from '../rsvp/message.ts';
import type { Speaker } from '../signalling/speaker.ts';
import { isReserved, type LspState, sessionText, type Task } from '../signalling/state.ts';
import type { Intent } from './intent.ts';
import { groupText, HeadLsp, PassingLsp, type ReportedLsp, ReverseLsp } from './lsps.ts';
import { pair, standBy } from './pairing.ts';
import type { Echo, Reporter } from './reporter.ts';
import type { Uplink } from './uplink.ts';

const LAST_PLSP_ID = 0xffffe;
const EVERY_GROUP = 0xffff;

export interface PccOptions {
  readonly speaker: Speaker;
  readonly codePoints: StitchingCodePoints;
  readonly uplinks: readonly Uplink[];
  readonly reporter: Reporter;
}

const passingKey = ({ session, name }: Pick<LspState, 'session' | 'name'>): string => `${sessionText(session)} ${name}`;

/** The LSPs that a router and its PCEs speak of, and their association groups. */
export class Pcc implements Task {
  readonly node: RouterNode;
  readonly igp: Igp;
  readonly codePoints: StitchingCodePoints;
  readonly groups = new Groups();
  readonly #speaker: Speaker;
  readonly #uplinks: readonly Uplink[];
  readonly #reporter: Reporter;
  readonly #lsps = new Map<number, ReportedLsp>();
  readonly #passing = new Map<string, PassingLsp>();
  readonly #ownTunnelIds = new Set<ReportedLsp>();
  readonly #plspIds = new Counter(1, LAST_PLSP_ID);

  constructor({ speaker, codePoints, uplinks, reporter }: PccOptions) {
    this.node = speaker.igp.self;
    this.igp = speaker.igp;
    this.codePoints = codePoints;
    this.#speaker = speaker;
    this.#uplinks = uplinks;
    this.#reporter = reporter;
  }

  get lsps(): ReportedLsp[] {
    return [...this.#lsps.values()];
  }

  get heads(): HeadLsp[] {
    return this.lsps.filter((lsp) => lsp instanceof HeadLsp);
  }

  lsp(plspId: number): ReportedLsp | undefined {
    return this.#lsps.get(plspId);
  }

  passing(state: LspState): PassingLsp | undefined {
    return state.purpose & Purpose.SubLsp && !state.detour ? this.#passing.get(passingKey(state)) : undefined;
  }

  groupOf({ associationType: type, associationId: id, source }: AssociationObject): GroupName | undefined {
    if (type === this.codePoints.replication) return { kind: 'replication', id, source };
    return type === this.codePoints.merge ? { kind: 'merge', id, source } : undefined;
  }

  /** An LSP whose source is another router is the way back of a single-sided pair. */
  create(uplink: Uplink, name: string, intent: Intent, givenTunnelId?: number): HeadLsp | ReverseLsp {
    const speaker = this.#speaker;
    const { id } = speaker;
    const [plspId, tunnelId] = [this.#plspIds.take(), givenTunnelId ?? speaker.tunnelIds.take()];
    const [leaf] = intent.paths.keys();
    const setting = { speaker, plspId, name, uplinks: [uplink] };
    const session = intent.isTree
      ? { end: plspId, tunnelId, extendedId: id }
      : { end: leaf, tunnelId, extendedId: inFamilyOf(id, leaf) };
    const lsp =
      intent.source === id
        ? new HeadLsp({ ...setting, session }, intent, (head) => this.#touch(head))
        : new ReverseLsp({ ...setting, session: reverseSession(id, tunnelId) }, intent);
    this.#lsps.set(plspId, lsp);
    if (givenTunnelId === undefined) this.#ownTunnelIds.add(lsp);
    return lsp;
  }

  /** Joins and leaves groups. Returns the objects that said to leave. */
  associate(lsp: ReportedLsp, objects: readonly AssociationObject[]): AssociationObject[] {
    const member = lsp instanceof HeadLsp || lsp instanceof PassingLsp ? lsp : undefined;
    for (const object of objects) {
      const group = this.groupOf(object);
      if (!(object.flags & AssociationFlag.Remove)) {
        lsp.associations.set(groupText(object), object);
        if (group && member) this.groups.join(group, member, readFlagsTlv(object.tlvs, this.codePoints.memberTlv));
        continue;
      }
      for (const [text, own] of lsp.associations) {
        const id = object.associationId === EVERY_GROUP ? own.associationId : object.associationId;
        if (text !== groupText({ ...object, associationId: id })) continue;
        lsp.associations.delete(text);
        if (group && member) this.groups.leave(member, { ...group, id });
      }
    }
    return objects.filter(({ flags }) => flags & AssociationFlag.Remove);
  }

  signal(lsp: HeadLsp | ReverseLsp): void {
    if (lsp instanceof HeadLsp) pair(lsp, this.lsps);
    if (!(lsp instanceof HeadLsp && lsp.isSecondary && !lsp.tunnel.latest)) lsp.signal();
    this.#speaker.schedule(this);
  }

  /** Sends what the commands call for, and then the reports that answer them. */
  answer(answers: readonly (readonly [ReportedLsp, Echo])[]): void {
    this.#speaker.run();
    for (const [lsp, echo] of answers) this.#reporter.report(lsp, echo);
  }

  remove(lsp: ReportedLsp, echo?: Echo): void {
    this.#lsps.delete(lsp.plspId);
    this.#plspIds.free(lsp.plspId);
    if (this.#ownTunnelIds.delete(lsp)) this.#speaker.tunnelIds.free(lsp.session.tunnelId);
    this.#reporter.removed(lsp, echo);
    if (lsp instanceof HeadLsp || lsp instanceof PassingLsp) this.groups.leave(lsp);
    if (lsp instanceof HeadLsp) lsp.tunnel.close();
    if (lsp instanceof ReverseLsp) lsp.close();
    if (lsp instanceof PassingLsp) this.#passing.delete(passingKey(lsp));
    this.#speaker.schedule(this);
  }

  /** RSVP state has come, changed or gone. */
  changed(state: LspState): void {
    const { id } = this.#speaker;
    if (state.detour || isTree(state.session) || state.sender === id) return;
    if (state.session.extendedId === id) this.#speaker.schedule(this);
    if (!(state.purpose & Purpose.SubLsp) || !this.node.stitch) return;
    const [branch] = state.branches.values();
    let lsp = this.passing(state);
    if (!lsp && branch && isReserved(branch)) {
      const { name, session } = state;
      lsp = new PassingLsp(
        { speaker: this.#speaker, plspId: this.#plspIds.take(), name, session, uplinks: this.#uplinks },
        state,
      );
      this.#lsps.set(lsp.plspId, lsp);
      this.#passing.set(passingKey(state), lsp);
    }
    if (!lsp) return;
    if (branch) lsp.states.add(state);
    else lsp.states.delete(state);
    if (lsp.states.size > 0) this.#reporter.changed(lsp);
    else this.remove(lsp);
  }

  /** Brings the members of protection groups and of bidirectional pairs into line with each other. */
  update(): void {
    const { lsps } = this;
    for (const lsp of lsps) {
      if (lsp instanceof ReverseLsp) {
        lsp.look();
        this.#reporter.changed(lsp);
      } else if (lsp instanceof HeadLsp) {
        pair(lsp, lsps);
        if (lsp.isSecondary) standBy(lsp, lsps);
      }
    }
  }

  #touch(lsp: HeadLsp): void {
    if (this.#lsps.get(lsp.plspId) !== lsp) return;
    this.#reporter.changed(lsp);
    if (lsp.associations.size > 0) this.#speaker.schedule(this);
  }
}
