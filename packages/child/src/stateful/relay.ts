import {
  belongsToParent,
  capabilitiesOf,
  type HeadEnds,
  type Lsp,
  LspFailure,
  type LspName,
  type LspTable,
  nameTlvs,
  PARENT_SUFFIX,
  readCommand,
  relayedHead,
  treeOfSubLsp,
  UNKNOWN_PLSP_ID,
  writeReport,
} from '@hpce/control';
import {
  buildReports,
  type Draft,
  findTlv,
  LspFlag,
  type LspInitiation,
  type LspReport,
  type LspUpdate,
  MessageType,
  type Parsed,
  PcepError,
  parseInitiations,
  parseUpdates,
  sessionError,
} from '@hpce/pcep';
import { hasExtension, NoPathError, notes } from '@hpce/root';
import type { PcepPeer } from '@hpce/runtime';
import { leavesDomain } from '../bandwidth/own-stretches.ts';
import type { Confidences } from '../confidences.ts';
import type { Landscape } from '../topology/landscape.ts';
import type { ForeignPeerings } from './foreign-peerings.ts';

export interface RelayOptions {
  readonly land: () => Landscape;
  readonly table: LspTable;
  readonly routers: HeadEnds;
  readonly peerings: ForeignPeerings;
  readonly confidences: Confidences;
}

type Command = LspInitiation | LspUpdate;

/** The child as its parent's PCC (RFC 8751): it reports LSPs with the interior hidden, and passes commands down. */
export class Relay {
  readonly #peer: PcepPeer;
  readonly #options: RelayOptions;
  /** Hiding waits for the store, and reports must stay in order. */
  #sending: Promise<void> = Promise.resolve();

  /** Undefined unless the parent is stateful. */
  static over(peer: PcepPeer, options: RelayOptions): Relay | undefined {
    const { localOpen, peerOpen } = peer.session;
    return capabilitiesOf(localOpen, peerOpen).isStateful ? new Relay(peer, options) : undefined;
  }

  private constructor(peer: PcepPeer, options: RelayOptions) {
    this.#peer = peer;
    this.#options = options;
    for (const lsp of options.table.all()) if (this.#concernsParent(lsp)) this.#report(lsp, 0, LspFlag.Sync);
    this.#send(async () => ({ kind: 'end-of-sync', lsp: { kind: 'lsp', plspId: 0, flags: 0, tlvs: [] } }));
    const unsubscribe = options.table.changes.subscribe(({ lsp, before, isRemoved }) => {
      if (!isRemoved && this.#concernsParent(lsp)) this.#report(lsp, 0);
      else if (before && this.#concernsParent(before)) this.#reportGone(before, before.plspId, 0);
    });
    peer.session.onClose(unsubscribe);
    const take = (type: number, { items, faults }: Parsed<Command>): void => {
      for (const fault of faults) peer.report(fault, type);
      for (const command of items) void this.#obey(command);
    };
    peer.handle(MessageType.PCInitiate, (message) => take(message.type, parseInitiations(message)));
    peer.handle(MessageType.PCUpd, (message) => take(message.type, parseUpdates(message)));
  }

  /** The parent's record of a route is of use only while its keys live. */
  async renewKeys(): Promise<void> {
    const { table, confidences } = this.#options;
    await confidences.hide(
      table.all().flatMap((lsp) => (this.#concernsParent(lsp) ? [...lsp.routes, ...(lsp.actual ?? [])] : [])),
    );
  }

  /** The ends of an LSP that stays inside the domain are interior too, unless the parent named them itself. */
  #concernsParent(lsp: Lsp): boolean {
    const ends = [lsp.source, ...lsp.leaves];
    return (
      ends.includes(lsp.head) &&
      !treeOfSubLsp(lsp) &&
      (belongsToParent(lsp) || leavesDomain(this.#options.land(), [ends.map((node) => ({ node }))]))
    );
  }

  #send(make: () => Promise<Draft<LspReport>>): void {
    this.#sending = this.#sending
      .then(async () => this.#peer.send(buildReports([await make()])))
      .catch((error: unknown) => this.#peer.log.error({ err: error }, 'an LSP could not be reported to the parent'));
  }

  #report(lsp: Lsp, srpId: number, flags = 0): void {
    this.#send(async () => {
      const routes = await this.#options.confidences.hide(lsp.routes);
      const actual = lsp.actual && (await this.#options.confidences.hide(lsp.actual));
      // An association's source may be an interior address, so only the parent's own groups go back to it.
      const isParents = belongsToParent(lsp);
      const shown = {
        ...lsp,
        routes,
        actual,
        delegated: lsp.delegated && isParents,
        associations: isParents ? lsp.associations : [],
      };
      const report = writeReport(shown, srpId, flags);
      return hasExtension(this.#peer.session.peerOpen) ? report : { ...report, others: [] };
    });
  }

  #reportGone(name: LspName, plspId: number, srpId: number): void {
    const nowhere = { sender: '0.0.0.0', lspId: 0, tunnelId: 0, extendedTunnelId: '0.0.0.0', endpoint: '0.0.0.0' };
    this.#send(async () => ({
      kind: 'p2p',
      srp: { kind: 'srp', flags: 0, srpId, tlvs: [] },
      lsp: {
        kind: 'lsp',
        plspId,
        flags: LspFlag.Remove,
        tlvs: [...nameTlvs(name, true), { kind: 'lsp-identifiers', ...nowhere }],
      },
      ero: { kind: 'ero', subobjects: [] },
    }));
  }

  async #carryOut(command: Command, name: LspName): Promise<void> {
    const { routers, peerings, confidences } = this.#options;
    if (!name.name.endsWith(PARENT_SUFFIX))
      throw new LspFailure('refused', `a parent commands only LSPs whose names end in ${PARENT_SUFFIX}`);
    if (command.kind === 'delete') return routers.remove(name);
    if (command.kind !== 'p2p' && command.kind !== 'p2mp') return undefined;
    const spec = readCommand(command, name);
    if (spec.routes.length === 0) throw new LspFailure('refused', 'it has no route');
    for (const peering of notes.read(command.others).peerings ?? []) peerings.learn(peering);
    const isCreation = command.lsp.plspId === 0;
    return routers.ensure({ ...spec, routes: spec.routes.map((route) => confidences.open(route)) }, isCreation);
  }

  async #obey(command: Command): Promise<void> {
    const { srp, lsp } = command;
    const name = { head: relayedHead(lsp) ?? '', name: findTlv(lsp.tlvs, 'symbolic-path-name')?.name ?? '' };
    try {
      await this.#carryOut(command, name);
      const known = command.kind === 'delete' ? undefined : this.#options.table.get(name);
      if (known) this.#report(known, srp.srpId);
      else this.#reportGone(name, UNKNOWN_PLSP_ID, srp.srpId);
    } catch (error) {
      const isKnown = error instanceof LspFailure || error instanceof NoPathError;
      if (!isKnown) this.#peer.log.error({ err: error }, "a parent's command failed");
      const note = {
        refusal: isKnown ? error.message : "the router's PCE had an error",
        refusalKind: error instanceof LspFailure ? error.kind : undefined,
      };
      // The parent plans again at once, so it must first have the reports that are on their way.
      if (note.refusalKind === 'contention') await this.#sending;
      const { type, objects } = sessionError(PcepError.UnacceptableInstantiation, [srp]);
      this.#peer.send({
        type,
        objects: [...objects, ...(hasExtension(this.#peer.session.peerOpen) ? notes.write(note) : [])],
      });
    }
  }
}
