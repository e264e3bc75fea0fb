import type { StitchingCodePoints } from '@hpce/pcep';
import type { Clock } from '@hpce/transport';
import type { Datagram, Fabric } from './fabric.ts';
import { type Action, inletAction, tunnelAction } from './forwarding/actions.ts';
import type { Forwarder } from './forwarding/trace.ts';
import type { Tunnel } from './head/tunnel.ts';
import type { Igp } from './igp.ts';
import type { GroupView, LabelEntry, LabelOutput, LinkReservation, RouterView } from './model.ts';
import { obey } from './pcc/commands.ts';
import { Pcc } from './pcc/pcc.ts';
import { Reporter } from './pcc/reporter.ts';
import { Uplink } from './pcc/uplink.ts';
import { RsvpFormatError } from './rsvp/bytes.ts';
import { decodeRsvp } from './rsvp/decode.ts';
import { Purpose, RsvpError, type RsvpMessage, serviceOf } from './rsvp/message.ts';
import { receive } from './signalling/receive.ts';
import { type Listener, Speaker } from './signalling/speaker.ts';
import { popsEarly } from './signalling/upstream.ts';

/** A larger message could outgrow an IP packet as the router adds to it. */
const LONGEST_MESSAGE = 60_000;

export interface RouterOptions {
  readonly igp: Igp;
  readonly clock: Clock;
  readonly codePoints: StitchingCodePoints;
  readonly fabric: Pick<Fabric, 'send' | 'whenQuiet'>;
  readonly firstLabel: number;
  onCommand(): void;
}

const outputsOf = ({ outputs }: Action): LabelOutput[] =>
  outputs.map(({ link, labels }) => ({ to: link.to, interface: link.config.interface, labels }));

/** One router from power-on until it fails or is closed: a PCC, an RSVP-TE speaker and a label table. */
export class Router implements RouterView, Forwarder {
  readonly id: string;
  rejected = 0;
  readonly #speaker: Speaker;
  readonly #pcc: Pcc;
  readonly #uplinks: readonly Uplink[];
  /** The label table, as far as it has been looked up since the last event. */
  readonly #table = new Map<number, ReturnType<Forwarder['lookUp']>>();
  #isStopped = false;

  constructor({ igp, clock, codePoints, fabric, firstLabel, onCommand }: RouterOptions) {
    const whenQuiet = (action: () => void): void => fabric.whenQuiet(() => this.#act(action));
    const reporter = new Reporter(codePoints.signallingTlv, whenQuiet);
    const send = (datagram: Datagram): void => fabric.send(datagram);
    this.id = igp.self.id;
    this.#speaker = new Speaker({ igp, clock, firstLabel, listener: this.#listener(), send, whenQuiet });
    this.#uplinks = igp.areas.map(
      ({ domain }) =>
        new Uplink({
          ...{ node: igp.self, domain, codePoints },
          act: (action) => this.#act(action),
          onSession: (uplink) => {
            reporter.synchronise(uplink, this.#pcc.lsps);
            this.#speaker.expansions.retry();
          },
          onCommand: (uplink, message) => {
            this.#act(() => obey(this.#pcc, uplink, message));
            onCommand();
          },
        }),
    );
    this.#pcc = new Pcc({ speaker: this.#speaker, codePoints, uplinks: this.#uplinks, reporter });
  }

  /** It has asked a PCE to expand a key. */
  get isWaiting(): boolean {
    return this.#uplinks.some(({ isWaiting }) => isWaiting);
  }

  /** Resolves once it has synchronised with each of its PCEs, or with the reason why it could not. */
  async start(): Promise<string | undefined> {
    const dials = this.#uplinks.map((uplink) => new Promise<string | undefined>((resolve) => uplink.start(resolve)));
    return (await Promise.all(dials)).find((failure) => failure !== undefined);
  }

  stop(cause?: string): void {
    this.#isStopped = true;
    for (const uplink of this.#uplinks) uplink.stop(cause);
    for (const branch of this.#speaker.branches()) for (const { keys } of this.#speaker.igp.areas) keys.release(branch);
  }

  receive(datagram: Datagram): void {
    const message = decoded(datagram.bytes);
    this.#act(() => {
      if (!message || !receive(this.#speaker, message, datagram)) this.rejected++;
    });
  }

  topologyChanged(): void {
    this.#act(() => this.#speaker.topologyChanged());
  }

  refresh(): void {
    this.#act(() => {
      this.#speaker.refresh();
      for (const uplink of this.#uplinks) uplink.expire();
    });
  }

  limitLeafBandwidth(bitsPerSecond: number): void {
    if (!(bitsPerSecond >= 0)) throw new RangeError(`A leaf cannot ask for ${bitsPerSecond} bits a second`);
    this.#act(() => {
      this.#speaker.leafBandwidth = bitsPerSecond;
      for (const branch of this.#speaker.branches()) this.#speaker.schedule(branch);
    });
  }

  ingressAction(service: string): Action | undefined {
    const heads = this.#pcc.heads.filter(({ isSubLsp, name }) => !isSubLsp && serviceOf(name) === service);
    const tunnels = [
      ...heads.sort((a, b) => Number(a.isProtecting) - Number(b.isProtecting)).map(({ tunnel }) => tunnel),
      ...this.#speaker.reverseLsps.tunnels.filter((tunnel) => serviceOf(nameOf(tunnel)) === service),
    ];
    const tunnel = tunnels.find(({ isUp }) => isUp);
    return this.#pcc.groups.sourceAction(service) ?? (tunnel && tunnelAction(tunnel));
  }

  lookUp(label: number): ReturnType<Forwarder['lookUp']> {
    const inlet = this.#speaker.labels.inlets.get(label);
    if (!inlet || this.#table.has(label)) return this.#table.get(label);
    const member = this.#pcc.passing(inlet.lsp);
    const action = (member && this.#pcc.groups.actionFor(member)) ?? inletAction(inlet);
    const entry = { action, service: serviceOf(inlet.lsp.name) };
    this.#table.set(label, entry);
    return entry;
  }

  takesUnlabelled(service: string): boolean {
    return [...this.#speaker.lsps.values()].some(
      ({ name, purpose, branches }) =>
        serviceOf(name) === service && !(purpose & Purpose.Carrier) && [...branches.values()].some(popsEarly),
    );
  }

  labels(): LabelEntry[] {
    return [...this.#speaker.labels.inlets].flatMap(([inLabel, { lsp }]) => {
      const action = this.lookUp(inLabel)?.action;
      return action ? [{ inLabel, lsp: lsp.name, outputs: outputsOf(action), deliver: action.delivers }] : [];
    });
  }

  ingress(service: string): LabelOutput[] {
    const action = this.ingressAction(service);
    return action ? outputsOf(action) : [];
  }

  reservations(): LinkReservation[] {
    return this.#speaker.admission.list();
  }

  groups(): GroupView[] {
    return this.#pcc.groups.list();
  }

  leftovers(): string[] {
    const { lsps, igp, expansions } = this.#speaker;
    return [
      ...this.labels().map(({ inLabel, lsp }) => `label ${inLabel} of ${lsp}`),
      ...this.reservations().map(({ bandwidth, to, service }) => `reservation of ${bandwidth} to ${to} for ${service}`),
      ...[...lsps.values()].map(({ key, name }) => `RSVP state ${key} of ${name}`),
      ...this.#pcc.lsps.flatMap(({ name, associations }) => [
        `LSP ${name}`,
        ...[...associations.keys()].map((group) => `association ${group} of ${name}`),
      ]),
      ...this.groups().map(({ kind, id }) => `${kind} group ${id}`),
      ...expansions.keys.map((key) => `expansion of path key ${key}`),
      ...igp.areas.flatMap(({ keys }) => keys.issuedBy(this.id)).map(({ key }) => `path key ${key}`),
    ];
  }

  #listener(): Listener {
    return {
      askPce: (key, answer) => {
        const uplink = this.#uplinks.find(({ domain }) => domain.pceIds.includes(key.pceId));
        if (uplink) uplink.expand(key, answer);
        else answer({ failure: RsvpError.UnknownPce });
      },
      adjacencyTo: (node) =>
        this.#pcc.heads.find(({ isSubLsp, session, tunnel }) => !isSubLsp && session.end === node && tunnel.isUp)
          ?.tunnel,
      changed: (lsp) => this.#pcc.changed(lsp),
    };
  }

  /** Every event passes here, and ends with the router at rest. */
  #act(action: () => void): void {
    if (this.#isStopped) return;
    action();
    this.#speaker.run();
    this.#table.clear();
  }
}

const nameOf = ({ latest }: Tunnel): string => latest?.spec.terms.attribute?.name ?? '';

function decoded(bytes: Uint8Array): RsvpMessage | undefined {
  try {
    return bytes.length > LONGEST_MESSAGE ? undefined : decodeRsvp(bytes);
  } catch (error) {
    if (error instanceof RsvpFormatError) return undefined;
    throw error;
  }
}
