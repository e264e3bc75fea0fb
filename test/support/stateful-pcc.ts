import {
  buildReports,
  encodeMessage,
  expandTree,
  findTlv,
  fragmentMessage,
  LSP_OPERATIONAL_SHIFT,
  LspFlag,
  MessageType,
  OperationalState,
  parseInitiations,
  parseUpdates,
  Reassembler,
  StatefulFlag,
} from '@hpce/pcep';
import { dialTcp } from '@hpce/transport';
import { bindable } from './loopback.ts';

export const CAPABLE = [
  {
    kind: 'stateful-capability',
    flags:
      StatefulFlag.Update |
      StatefulFlag.Instantiate |
      StatefulFlag.P2mp |
      StatefulFlag.P2mpUpdate |
      StatefulFlag.P2mpInstantiate,
  },
  { kind: 'p2mp-capable' },
  { kind: 'path-setup-type-capability', pathSetupTypes: [0, 1], tlvs: [{ kind: 'sr-capability', flags: 0, msd: 10 }] },
  { kind: 'association-type-list', associationTypes: [1, 2, 4, 5] },
];

/** A router that does at once whatever its PCE says, and keeps its LSPs from one session to the next. */
export class ObedientRouter {
  /** By name: `{plspId, name, source, destination, ero | paths, state, srp, bandwidth, lspa, associations, flags}`. */
  lsps = new Map();
  /** Every initiation and update, parsed. */
  commands = [];
  /** Every other message. */
  others = [];
  /** Every message and fragment, as bytes. */
  received = [];
  /** May return true to swallow a command. */
  ignores = (_command) => false;
  #lastId = 0;

  constructor(id, from, tlvs = CAPABLE) {
    Object.assign(this, { id, from: bindable(from), tlvs });
  }

  async connect(address) {
    const [host, port] = address.split(':');
    const reassembler = new Reassembler();
    this.session = await dialTcp({ host, port: Number(port), localAddress: this.from, tlvs: this.tlvs });
    this.session.onMessage((fragment) => {
      this.received.push(encodeMessage(fragment));
      const { message } = reassembler.push(fragment, 0);
      const parse = { [MessageType.PCInitiate]: parseInitiations, [MessageType.PCUpd]: parseUpdates }[message?.type];
      if (!parse) return message && this.others.push(message);
      const { items, faults } = parse(message);
      if (faults.length > 0) throw new Error(faults[0].reason);
      return items.forEach((command) => void this.#obey(command));
    });
    for (const lsp of this.lsps.values()) this.report(lsp, 0, LspFlag.Sync);
    this.send(buildReports([{ kind: 'end-of-sync', lsp: { kind: 'lsp', plspId: 0, flags: 0, tlvs: [] } }]));
    return this;
  }

  send(message) {
    for (const fragment of fragmentMessage(message)) this.session.send(fragment);
  }

  /** An LSP of the router's own. */
  add(lsp) {
    const whole = {
      plspId: ++this.#lastId,
      source: this.id,
      state: OperationalState.Up,
      flags: 0,
      associations: [],
      tunnelId: this.#lastId,
      ...lsp,
    };
    this.lsps.set(whole.name, whole);
    return whole;
  }

  report(
    { plspId, name, source, destination, ero = [], paths, state, flags, tunnelId, setup = [], ...attributes },
    srpId = 0,
    more = 0,
  ) {
    const instance = { sender: source, lspId: 1, tunnelId, extendedTunnelId: source };
    const identifiers = paths
      ? { kind: 'p2mp-lsp-identifiers', ...instance, p2mpId: 1 }
      : { kind: 'lsp-identifiers', ...instance, endpoint: destination };
    const tlvs = [{ kind: 'symbolic-path-name', name }, identifiers];
    const lsp = { kind: 'lsp', plspId, flags: flags | more | LspFlag.AdminUp | (state << LSP_OPERATIONAL_SHIFT), tlvs };
    const intended = paths && [
      {
        endPoints: { kind: 'p2mp-end-points', leafType: 3, source, destinations: [...paths.keys()] },
        s2ls: { kind: 's2ls', flags: state, tlvs: [] },
        routes: [...paths.values()].map((subobjects) => ({ kind: 'ero', subobjects })),
      },
    ];
    const route = paths ? { kind: 'p2mp', intended } : { kind: 'p2p', ero: { kind: 'ero', subobjects: ero } };
    this.send(buildReports([{ ...attributes, ...route, srp: { kind: 'srp', flags: 0, srpId, tlvs: setup }, lsp }]));
  }

  #obey(command) {
    this.commands.push(command);
    if (this.ignores(command)) return;
    const { kind, srp, endPoints, groups, bandwidth, lspa, metrics, associations } = command;
    const known = [...this.lsps.values()].find(({ plspId }) => plspId === command.lsp.plspId);
    const tunnel = findTlv(command.lsp.tlvs, 'lsp-identifiers');
    const lsp =
      known ??
      this.add({
        name: findTlv(command.lsp.tlvs, 'symbolic-path-name').name,
        flags: LspFlag.Create,
        setup: srp.tlvs,
        ...(groups ? { paths: new Map() } : { source: endPoints.source, destination: endPoints.destination }),
        ...(tunnel && { tunnelId: tunnel.tunnelId }),
      });
    lsp.flags |= LspFlag.Delegate;
    if (kind === 'delete') this.lsps.delete(lsp.name);
    else if (kind !== 'adopt') {
      const ero = command.ero?.subobjects;
      Object.assign(lsp, {
        ero,
        bandwidth,
        lspa,
        metrics,
        associations,
        state: ero?.length === 0 ? OperationalState.Down : OperationalState.Up,
      });
      for (const { endPoints: leaves } of groups ?? []) for (const leaf of leaves.destinations) lsp.paths.delete(leaf);
      for (const path of expandTree(groups?.flatMap(({ routes }) => routes) ?? []))
        lsp.paths.set(path.at(-1).address, path);
    }
    this.report(lsp, srp.srpId, kind === 'delete' ? LspFlag.Remove : 0);
  }
}

export const hopsOf = (subobjects) =>
  subobjects.map(
    (hop) => hop.address ?? (hop.kind === 'sr' ? hop.sid >>> 12 : hop.kind === 'path-key' ? 'key' : hop.kind),
  );

/** A ServiceSpec as the API would make it. */
export function serviceOf(name, kind, source, ends, { constraints = {}, ...more } = {}) {
  const p2mp = kind === 'p2mp';
  const request = { p2mp, source, leaves: [ends].flat(), objective: p2mp ? 'mct' : 'spt', metric: 'te', constraints };
  const defaults = {
    protected: { protection: { backups: 1, standby: true, diverse: ['node'], strict: true } },
    bidirectional: { bidirectional: { singleSided: false, coRouted: true } },
  };
  return { name, kind, request, setup: 'rsvp', written: '{}', ...defaults[kind], ...more };
}
