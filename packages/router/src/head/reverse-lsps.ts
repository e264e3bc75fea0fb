import { type ErrorSpec, RsvpAssociationType, RsvpError, type RsvpSession } from '../rsvp/message.ts';
import type { Speaker } from '../signalling/speaker.ts';
import { type Branch, sessionText, type Task } from '../signalling/state.ts';
import { notify } from '../signalling/upstream.ts';
import type { Instance } from './instance.ts';
import { Tunnel } from './tunnel.ts';

/** The originating router picks the reverse LSP's ids, so its own address extends them. */
export function reverseSession(originator: string, tunnelId: number): RsvpSession {
  return { end: originator, tunnelId, extendedId: originator };
}

class Reverse implements Task {
  readonly key: string;
  readonly tunnel: Tunnel;
  /** The instances of the forward LSP, each with the LSP-id that it last asked for. */
  readonly forwards = new Map<Branch, number>();
  readonly #speaker: Speaker;
  #toldOf: Instance | undefined;

  constructor(speaker: Speaker, key: string, session: RsvpSession) {
    this.#speaker = speaker;
    this.key = key;
    this.tunnel = new Tunnel(speaker, session, this);
  }

  /** Only the originating router reports to a PCE, so it must hear of a failure or a local repair. */
  update(): void {
    const { error, notice, latest } = this.tunnel;
    const troubled = (error ?? notice) && latest;
    if (troubled && troubled !== this.#toldOf) {
      const failure: ErrorSpec = { ...RsvpError.ReverseLspFailure, node: this.#speaker.id };
      for (const forward of this.forwards.keys()) notify(this.#speaker, forward, failure);
    }
    this.#toldOf = troubled;
  }
}

/** The LSPs that this router signals back because a Path with a REVERSE_LSP ends here (RFC 7551, 5.2). */
export class ReverseLsps {
  readonly #speaker: Speaker;
  readonly #byKey = new Map<string, Reverse>();
  readonly #byForward = new Map<Branch, Reverse>();

  constructor(speaker: Speaker) {
    this.#speaker = speaker;
  }

  get tunnels(): Tunnel[] {
    return [...this.#byKey.values()].map(({ tunnel }) => tunnel);
  }

  follow(forward: Branch): void {
    const { lsp, path } = forward;
    const { association, reverse: { ero, sender, attribute = path.attribute, fastReroute, rate = path.rate } = {} } =
      path;
    const isAsked = forward.isEgress && !lsp.detour && association?.type === RsvpAssociationType.SingleSided;
    if (!isAsked || !ero || !sender) {
      this.#leave(forward);
      return;
    }
    const key = `${sessionText(lsp.session)} ${association.source} ${association.id}`;
    if (this.#byForward.get(forward)?.key !== key) this.#leave(forward);
    const reverse =
      this.#byKey.get(key) ?? new Reverse(this.#speaker, key, reverseSession(lsp.sender, lsp.session.tunnelId));
    this.#byKey.set(key, reverse);
    this.#byForward.set(forward, reverse);
    const { tunnel, forwards } = reverse;
    const { lspId } = sender;
    if (forwards.get(forward) !== lspId && tunnel.pending?.lspId !== lspId && tunnel.current?.lspId !== lspId) {
      tunnel.pair({ association });
      tunnel.apply({ terms: { attribute, fastReroute, rate }, routes: new Map([[lsp.sender, ero]]) }, lspId);
    }
    forwards.set(forward, lspId);
  }

  #leave(forward: Branch): void {
    const reverse = this.#byForward.get(forward);
    if (!reverse) return;
    this.#byForward.delete(forward);
    reverse.forwards.delete(forward);
    if (reverse.forwards.size > 0) return;
    this.#byKey.delete(reverse.key);
    reverse.tunnel.close();
  }
}
