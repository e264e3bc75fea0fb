import {
  allowsAssociation,
  type Capabilities,
  FIRST_CONFIGURED_ID,
  type HeadEnds,
  type Lsp,
  LspFailure,
  type LspName,
  type LspSpec,
  type LspTable,
  lspKey,
  type Membership,
  PARENT_SUFFIX,
  reportedMeanwhile,
  type Setup,
  type StatefulSession,
  signallingFlags,
  Turns,
} from '@hpce/control';
import { StatefulFlag, type Subobject } from '@hpce/pcep';
import { NoPathError, type PathService } from '@hpce/root';
import type { Holds } from '../bandwidth/holds.ts';
import type { SrPaths } from './sr-paths.ts';

export interface RoutersOptions {
  readonly table: LspTable;
  readonly holds: Holds;
  readonly paths: PathService;
  readonly srPaths: (depth: number) => SrPaths;
}

/** Only what both Opens allow is sent. */
function inability(capabilities: Capabilities, spec: LspSpec, exists: boolean): string | undefined {
  const { flags, sr, rsvp } = capabilities;
  const lacks = {
    'take updates': exists && !(flags & StatefulFlag.Update),
    'take initiations': !exists && !(flags & StatefulFlag.Instantiate),
    'take P2MP LSPs from a PCE':
      spec.p2mp && !(flags & (exists ? StatefulFlag.P2mpUpdate : StatefulFlag.P2mpInstantiate)),
    'do segment routing': !exists && spec.setup === 'sr' && !sr,
    'do RSVP-TE': !exists && spec.setup === 'rsvp' && !rsvp,
    'take the signalling options, which need our code points':
      signallingFlags(spec.signalling) !== 0 && !capabilities.codePoints,
    'know that kind of association': spec.associations.some(({ type }) => !allowsAssociation(capabilities, type)),
  };
  const lacking = Object.entries(lacks).find(([, holds]) => holds);
  return lacking && `router ${spec.head} does not ${lacking[0]}`;
}

/** The domain's routers that have a stateful session. */
export class Routers implements HeadEnds {
  readonly #options: RoutersOptions;
  readonly #sessions = new Map<string, StatefulSession[]>();
  readonly #turns = new Turns();
  #lastGroupId = 0;

  constructor(options: RoutersOptions) {
    this.#options = options;
  }

  /** Where a router has two sessions, the newer one is used. */
  add(head: string, session: StatefulSession): void {
    this.#sessions.set(head, [...(this.#sessions.get(head) ?? []), session]);
    session.peer.session.onClose(() => {
      const rest = this.#sessions.get(head)?.filter((other) => other !== session) ?? [];
      if (rest.length > 0) this.#sessions.set(head, rest);
      else this.#sessions.delete(head);
    });
  }

  sessionOf(head: string): StatefulSession | undefined {
    return this.#sessions.get(head)?.at(-1);
  }

  obstacle(head: string, toCreate?: LspSpec): string | undefined {
    const session = this.sessionOf(head);
    if (!session) return `router ${head} has no stateful session with its PCE`;
    if (!session.isReady) return `router ${head} is still synchronising`;
    return toCreate && inability(session.capabilities, toCreate, false);
  }

  /** Ids go round, so that one is not taken again before its router has reported it. */
  freeGroup(type: number, source: string): Membership {
    for (let tried = 1; tried < FIRST_CONFIGURED_ID; tried++) {
      this.#lastGroupId = (this.#lastGroupId % (FIRST_CONFIGURED_ID - 1)) + 1;
      const group = { type, source, id: this.#lastGroupId };
      if (this.#options.table.membersOf(group).length === 0) return group;
    }
    throw new LspFailure('refused', `router ${source} has no association id left`);
  }

  pathsFor(head: string, setup: Setup): PathService {
    return setup === 'sr'
      ? this.#options.srPaths(this.sessionOf(head)?.capabilities.msd ?? Infinity)
      : this.#options.paths;
  }

  ensure(spec: LspSpec, isMissing = false): Promise<void> {
    return this.#inTurn(spec, async (session, lsp) => {
      if (lsp && !lsp.initiated) throw new LspFailure('refused', `the router has an LSP of its own named ${spec.name}`);
      if (lsp && isMissing) throw reportedMeanwhile(spec);
      if (lsp && !lsp.delegated) await session.commander.handOver('adopt', spec, lsp);
      await this.#send(session, spec, this.#options.table.get(spec));
    });
  }

  /** For an LSP that a router has delegated. */
  update(spec: LspSpec): Promise<void> {
    return this.#inTurn(spec, (session, lsp) => (lsp ? this.#send(session, spec, lsp) : Promise.resolve()));
  }

  remove(name: LspName): Promise<void> {
    return this.#inTurn(name, async ({ commander }, lsp) => {
      if (!lsp?.initiated) return;
      if (!lsp.delegated) await commander.handOver('adopt', name, lsp);
      await commander.handOver('delete', name, lsp);
      // The report that answers may speak of one instance only, or say that it is going down.
      this.#options.table.remove(name);
      await this.#options.holds.conclude(name, true);
    });
  }

  #inTurn(name: LspName, work: (session: StatefulSession, lsp: Lsp | undefined) => Promise<void>): Promise<void> {
    const run = async (): Promise<void> => {
      const session = this.sessionOf(name.head);
      if (!session?.isReady) throw new LspFailure('unavailable', this.obstacle(name.head) ?? '');
      const lsp = this.#options.table.get(name);
      await work(session, lsp?.stale ? undefined : lsp);
    };
    return this.#turns.take(lspKey(name), run);
  }

  async #segmentsOf({ name, setup, routes }: LspSpec, { msd }: Capabilities): Promise<Subobject[] | undefined> {
    try {
      return setup === 'sr' && routes.length > 0 ? await this.#options.srPaths(msd).listFor(routes[0]) : undefined;
    } catch (error) {
      if (!(error instanceof NoPathError)) throw error;
      // The cause may name interior nodes.
      const hidden = 'its route cannot be written as a list of SIDs that the router takes';
      throw new LspFailure('refused', name.endsWith(PARENT_SUFFIX) ? hidden : error.message);
    }
  }

  /** The new route is booked before the router hears of it, and the old one is released only after. */
  async #send({ commander, capabilities }: StatefulSession, spec: LspSpec, known: Lsp | undefined): Promise<void> {
    const { holds } = this.#options;
    const lsp = known?.stale ? undefined : known;
    const refusal =
      lsp && !lsp.delegated ? 'the router has not delegated the LSP' : inability(capabilities, spec, lsp !== undefined);
    if (refusal) throw new LspFailure('refused', refusal);
    const segments = await this.#segmentsOf(spec, capabilities);
    let isDone = false;
    try {
      // A store that fails can leave the route booked in part.
      await holds.admit(spec);
      await (lsp ? commander.update(spec, lsp, segments) : commander.create(spec, segments));
      // FRR answers a creation with a report of the policy that is in its way.
      if (segments && !lsp && !this.#options.table.get(spec)) {
        const reason = 'the router did not create it; it may have another policy with that colour and end point';
        throw new LspFailure('refused', reason);
      }
      isDone = true;
    } finally {
      await holds.conclude(spec, isDone);
    }
  }
}
