import { HpceCapabilityFlag, MessageType, PcepError, type Tlv } from '@hpce/pcep';
import {
  type Announcement,
  domainLabel,
  hasExtension,
  hasHierarchy,
  notes,
  RemotePce,
  seeksParent,
  writeDomainTlvs,
} from '@hpce/root';
import { type Log, type PcepPeer, Repeats } from '@hpce/runtime';
import { type DialOptions, Redialler, type Session } from '@hpce/transport';

/** The parent may wait for a silent domain in several stages before it answers. */
const PARENT_WAITS = 6;

/** Short, so that a replica of the parent that takes over soon has its domains. */
const MAX_REDIAL_MS = 1500;

export interface UplinkOptions {
  readonly dial: (options: DialOptions) => Promise<Session>;
  readonly tlvs: readonly Tlv[];
  readonly announcement: () => Announcement;
  readonly adopt: (session: Session) => PcepPeer;
  readonly onJoined: (peer: PcepPeer) => void;
  readonly waitMs: number;
  readonly log: Log;
}

/** Keeps the session with the parent up, and announces the domain on it. */
export class Uplink {
  readonly #announced: Promise<void>;
  readonly #redialler: Redialler;
  readonly #announcement: () => Announcement;
  #parent: RemotePce | undefined;
  #isExtended = false;
  #onFailure: ((cause: string) => void) | undefined;

  constructor({ dial, tlvs, announcement, adopt, onJoined, waitMs, log }: UplinkOptions) {
    this.#announcement = announcement;
    let onAnnounced = (): void => undefined;
    this.#announced = new Promise((resolve) => {
      onAnnounced = resolve;
    });
    const options: DialOptions = {
      tlvs: [
        { kind: 'h-pce-capability', flags: HpceCapabilityFlag.ParentRequest },
        ...writeDomainTlvs(announcement().domain),
        ...tlvs,
      ],
      // RFC 8685, 3.2.1: the peer must know the hierarchy, and not want a parent itself.
      refuseOpen: (open) => (hasHierarchy(open) && !seeksParent(open) ? undefined : PcepError.UnacceptableSession),
    };
    const repeats = new Repeats();
    const onSession = async (session: Session): Promise<void> => {
      const peer = adopt(session);
      const parent = new RemotePce(peer, PARENT_WAITS * waitMs);
      // The parent says in a note why it refuses an announcement. After a later one it ends the session.
      let refusal: string | undefined;
      peer.handle(MessageType.PCErr, ({ objects }) => {
        refusal = notes.read(objects).refusal;
        if (refusal && repeats.isDue(refusal)) log.error({ cause: refusal }, 'the parent refused the domain');
      });
      try {
        if (hasExtension(session.peerOpen)) await parent.announce(announcement());
      } catch (error) {
        const cause = refusal ?? (error instanceof Error ? error.message : error);
        session.abort(`the domain could not be announced: ${cause}`);
        return;
      }
      this.#parent = parent;
      this.#isExtended = hasExtension(session.peerOpen);
      session.onClose(() => {
        if (this.#parent === parent) this.#parent = undefined;
      });
      repeats.clear();
      log.info('joined the parent');
      onJoined(peer);
      onAnnounced();
    };
    this.#redialler = new Redialler({
      dial: (signal) => dial({ ...options, signal }),
      onSession,
      maxDelayMs: MAX_REDIAL_MS,
      onFailure: (cause, retryInMs): void => {
        if (repeats.isDue(cause)) log.warn({ cause, retryInMs }, 'no session with the parent');
        this.#onFailure?.(cause);
      },
    });
  }

  get parent(): RemotePce | undefined {
    return this.#parent;
  }

  /** Resolves when the parent first knows the domain. Rejects if this many further attempts fail before that. */
  joined(attempts: number): Promise<void> {
    let failures = 0;
    return new Promise((resolve, reject) => {
      this.#onFailure = (cause): void => {
        if (++failures === attempts)
          reject(new Error(`${domainLabel(this.#announcement().domain)} cannot join the parent: ${cause}`));
      };
      void this.#announced.then(resolve);
    });
  }

  /** If this is lost, so is the session, and the next one starts with an announcement. */
  announce(): void {
    if (this.#isExtended) this.#parent?.announce(this.#announcement()).catch(() => undefined);
  }

  close(): void {
    this.#redialler.stop();
  }
}
