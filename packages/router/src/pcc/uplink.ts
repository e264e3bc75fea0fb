import {
  AssociationType,
  buildRequests,
  fragmentMessage,
  type Message,
  MessageType,
  parseErrors,
  parseResponses,
  Reassembler,
  StatefulFlag,
  type StitchingCodePoints,
  sharesCodePoints,
  type Tlv,
  writeCodePoints,
} from '@hpce/pcep';
import { Redialler, type Session } from '@hpce/transport';
import type { RouterDomain, RouterNode } from '../model.ts';
import { type PathKey, readRoute } from '../route.ts';
import { RsvpError } from '../rsvp/message.ts';
import type { Expansion } from '../signalling/expansions.ts';

/** With many routers in one process, a dial waits its turn. */
const DIAL_TIMEOUT_MS = 60_000;
const UNREACHABLE: Expansion = { failure: RsvpError.PceUnreachable };

export interface UplinkOptions {
  readonly node: RouterNode;
  readonly domain: RouterDomain;
  readonly codePoints: StitchingCodePoints;
  /** Runs something that changes the router's state. */
  act(action: () => void): void;
  /** The session is up, and the router must report all that it has. */
  onSession(uplink: Uplink): void;
  onCommand(uplink: Uplink, message: Message): void;
}

export function associationTypesOf({ stitch }: RouterNode, { replication, merge }: StitchingCodePoints): number[] {
  const { PathProtection, Disjoint, SingleSidedBidirectional, DoubleSidedBidirectional } = AssociationType;
  return [
    PathProtection,
    Disjoint,
    SingleSidedBidirectional,
    DoubleSidedBidirectional,
    ...(stitch ? [replication, merge] : []),
  ];
}

function openTlvs(node: RouterNode, codePoints: StitchingCodePoints): Tlv[] {
  const trees = node.p2mp ? StatefulFlag.P2mp | StatefulFlag.P2mpUpdate | StatefulFlag.P2mpInstantiate : 0;
  return [
    { kind: 'stateful-capability', flags: StatefulFlag.Update | StatefulFlag.Instantiate | trees },
    ...(node.p2mp ? [{ kind: 'p2mp-capable' } as const] : []),
    { kind: 'association-type-list', associationTypes: associationTypesOf(node, codePoints) },
    writeCodePoints(codePoints),
  ];
}

/** A router's PCEP session with the PCE of one domain. */
export class Uplink {
  readonly domain: RouterDomain;
  readonly #options: UplinkOptions;
  readonly #requests = new Map<number, { readonly answer: (expansion: Expansion) => void; isOld: boolean }>();
  #redialler: Redialler | undefined;
  #session: Session | undefined;
  #lastRequestId = 0;

  constructor(options: UplinkOptions) {
    this.#options = options;
    this.domain = options.domain;
  }

  get isWaiting(): boolean {
    return this.#requests.size > 0;
  }

  /** Whether the PCE knows the signalling TLV. */
  get sharesCodePoints(): boolean {
    return this.#session !== undefined && sharesCodePoints(this.#session.peerOpen, this.#options.codePoints);
  }

  /** Tells how the first dial ends, with a cause if it fails. Either way it dials again whenever it has no session. */
  start(onFirst: (failure?: string) => void): void {
    const { node, domain, codePoints } = this.#options;
    this.#redialler = new Redialler({
      dial: (signal) => domain.dial(node.id, { tlvs: openTlvs(node, codePoints), signal, timeoutMs: DIAL_TIMEOUT_MS }),
      onSession: (session) => {
        this.#adopt(session);
        onFirst();
      },
      onFailure: (cause) => onFirst(cause),
    });
  }

  /** With a cause, the PCE gets no Close. */
  stop(cause?: string): void {
    this.#requests.clear();
    if (cause !== undefined) this.#session?.abort(cause);
    this.#redialler?.stop();
    this.#session = undefined;
  }

  send(message: Message): void {
    if (this.#session) for (const fragment of fragmentMessage(message)) this.#session.send(fragment);
  }

  /** RFC 5520, 3.2. */
  expand(key: PathKey, answer: (expansion: Expansion) => void): void {
    if (!this.#session) {
      answer(UNREACHABLE);
      return;
    }
    const requestId = ++this.#lastRequestId;
    this.#requests.set(requestId, { answer, isOld: false });
    const rp = { kind: 'rp' as const, flags: 0, requestId, tlvs: [] };
    this.send(buildRequests([{ kind: 'key-expansion', rp, pathKey: { kind: 'path-key', ...key } }]));
  }

  /** Gives up the requests that were already waiting at the last call. */
  expire(): void {
    for (const [requestId, request] of this.#requests) {
      if (request.isOld) this.#answer(requestId, UNREACHABLE);
      request.isOld = true;
    }
  }

  #answer(requestId: number, expansion: Expansion): void {
    const request = this.#requests.get(requestId);
    this.#requests.delete(requestId);
    request?.answer(expansion);
  }

  #adopt(session: Session): void {
    const { act, onSession } = this.#options;
    const reassembler = new Reassembler();
    this.#session = session;
    act(() => onSession(this));
    session.onMessage((fragment) => {
      const { message } = reassembler.push(fragment, 0);
      if (message && this.#session === session) this.#take(message);
    });
    session.onClose(() => {
      if (this.#session !== session) return;
      this.#session = undefined;
      act(() => {
        for (const requestId of [...this.#requests.keys()]) this.#answer(requestId, UNREACHABLE);
      });
    });
  }

  #take(message: Message): void {
    const { act, onCommand } = this.#options;
    const refused: Expansion = { failure: RsvpError.UnknownKey };
    if (message.type === MessageType.PCInitiate || message.type === MessageType.PCUpd) onCommand(this, message);
    else if (message.type === MessageType.PCRep) {
      for (const response of parseResponses(message).items) {
        const segment = response.kind === 'p2p' ? readRoute(response.paths[0]?.ero.subobjects ?? []) : undefined;
        act(() => this.#answer(response.rp.requestId, segment?.length ? { segment } : refused));
      }
    } else if (message.type === MessageType.PCErr) {
      for (const head of parseErrors(message).items.flatMap(({ about }) => about))
        if (head.kind === 'rp') act(() => this.#answer(head.requestId, refused));
    }
  }
}
