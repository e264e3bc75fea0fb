import { encodeMessage, findTlv, fragmentMessage, Reassembler } from '@hpce/pcep';
import { dialTcp } from '@hpce/transport';
import { bindable } from '../support/loopback.ts';
import { nameOf } from './networks.ts';
import { CAPABLE, monitoring, reportObjects } from './objects.ts';
import { linesOf, partsOf } from './transcript.ts';

const BARRIER_ID = 0xb0b;

/** A router on TCP that sends what a case says, and by default does whatever its PCE tells it. */
export class ScriptedRouter {
  /** What has come, and that no step has yet expected. */
  lines = [];
  /** "silence", an error such as "24/1", or what to change in the report that answers a command. */
  answers = {};
  #session;
  #plspIds = new Map();
  #lsps = new Map();
  #onBarrier = () => undefined;

  /** `traffic` gets the bytes of all that the PCE sends. */
  constructor(address, traffic) {
    Object.assign(this, { address, traffic });
  }

  get isUp() {
    return this.#session !== undefined && this.#session.closeCause === undefined;
  }

  async open({ host, port }, tlvs = CAPABLE) {
    const reassembler = new Reassembler();
    const session = await dialTcp({ host, port, localAddress: bindable(this.address), tlvs });
    this.#session = session;
    this.peerOpen = session.peerOpen;
    this.traffic.push(encodeMessage({ type: 1, objects: [session.peerOpen] }));
    session.onClose(() => {
      if (this.#session === session) this.lines.push('close');
      this.#onBarrier();
    });
    session.onMessage((fragment) => {
      if (fragment.objects[0]?.monitoringId === BARRIER_ID) return this.#onBarrier();
      this.traffic.push(encodeMessage(fragment));
      const { message } = reassembler.push(fragment, 0);
      return message && this.#hear(message);
    });
  }

  close() {
    const session = this.#session;
    this.#session = undefined;
    session?.close();
  }

  send(type, objects) {
    for (const fragment of this.isUp ? fragmentMessage({ type, objects }) : []) this.#session.send(fragment);
  }

  /** All in one PCRpt. */
  report(reports) {
    const numbered = reports.map((report) => {
      const plspId = report.plspId ?? this.#plspIds.get(report.name) ?? this.#plspIds.size + 1;
      if (report.name) this.#plspIds.set(report.name, plspId);
      this.#lsps.set(plspId, { ...report, plspId });
      return { ...report, plspId };
    });
    this.send(10, numbered.flatMap(reportObjects));
  }

  /** Resolves once the PCE has read all that was sent before. */
  barrier() {
    if (!this.isUp) return undefined;
    this.send(8, monitoring('LG', BARRIER_ID));
    return new Promise((resolve) => {
      this.#onBarrier = resolve;
    });
  }

  #hear(message) {
    this.lines.push(...linesOf(message, (plspId) => this.#lsps.get(plspId)?.name));
    const { answers } = this;
    if ((message.type !== 11 && message.type !== 12) || answers === 'silence') return;
    const [srp] = message.objects;
    if (typeof answers === 'string') {
      const [type, value] = answers.split('/').map(Number);
      this.send(6, [srp, { kind: 'error', type, value, tlvs: [] }]);
    } else this.report([{ ...this.#obeying(message), srpId: srp.srpId, ...answers }]);
  }

  #obeying({ type, objects }) {
    const all = (...kinds) => objects.filter(({ kind }) => kinds.includes(kind));
    const [[srp], [lsp], [ends], [ero]] = [all('srp'), all('lsp'), all('end-points', 'p2mp-end-points'), all('ero')];
    const known = this.#lsps.get(lsp.plspId);
    const before = lsp.plspId
      ? { ...known, state: undefined, tlvs: [] }
      : {
          name: findTlv(lsp.tlvs, 'symbolic-path-name').name,
          from: nameOf(ends.source),
          to: nameOf(ends.destination),
          flags: ends.leafType ? 'CN' : 'C',
          setup: findTlv(srp.tlvs, 'path-setup-type')?.pathSetupType,
        };
    const flags = `${before.flags.replace(/[SD]/g, '')}${lsp.flags & 1 ? 'D' : ''}${srp.flags & 1 ? 'R' : ''}`;
    if ((type === 12 && lsp.plspId) || !(lsp.flags & 1)) return { ...before, flags };
    const told = { ...before, flags, groups: all('association'), objects: all('lspa', 'bandwidth', 'metric') };
    if (!ends?.leafType) return { ...told, path: ero.subobjects };
    // It speaks only of the leaves that the command named, as RFC 8623, 6.1 allows.
    const parts = partsOf(objects).map(([leafType, leaves, paths]) => [
      leafType === 2 ? 2 : 3,
      paths.length ? 'up' : 'down',
      leaves.join(' '),
      ...paths,
    ]);
    return { ...told, parts };
  }
}
