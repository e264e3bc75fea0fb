import { type ConnectionOptions, connect, type NatsConnection, type Status } from '@nats-io/transport-node';
import { type Cancel, systemClock } from '../clock.ts';
import { BusError, callGuarded, messageOf } from '../errors.ts';
import type { Bus, BusHandler } from './bus.ts';

const NO_RESPONDERS = 503;
const CONNECT_TIMEOUT_MS = 3000;
const CLOSING_FLUSH_MS = 1000;

export interface NatsOptions {
  /** How the server's monitoring names this connection. */
  readonly name?: string;
  /** In place of those in the URL. */
  readonly user?: string;
  readonly password?: string;
  /** The certificates, in PEM, that the servers' must come from. It makes TLS a must. */
  readonly ca?: string;
  readonly connectTimeoutMs?: number;
  /** Told, in words fit for a log, when the connection breaks or returns and when the server complains. */
  readonly onStatus?: (words: string) => void;
}

type Login = Pick<ConnectionOptions, 'user' | 'pass' | 'token' | 'tls'>;

/** Takes the credentials out of a URL. The client would ignore them there, and an error could show them. */
function parseUrl(text: string): { server: string; login: Login } {
  try {
    const url = new URL(text.includes('://') ? text : `nats://${text}`);
    // A path or a query is most likely the tail of a password with a character that needed escaping.
    const bare = url.pathname.length <= 1 && !url.search && !url.hash;
    if (url.host && bare && ['nats:', 'tls:'].includes(url.protocol)) {
      const [user, pass] = [url.username, url.password].map(decodeURIComponent);
      const credentials = pass ? { user, pass } : { token: user || undefined };
      return { server: url.host, login: url.protocol === 'tls:' ? { ...credentials, tls: {} } : credentials };
    }
  } catch {
    // The parser's error repeats the URL, so it is not passed on.
  }
  throw new BusError('The NATS URL is not of the form nats://[USER:PASSWORD@]HOST[:PORT]');
}

/** Throws BusError. */
export function checkNatsServers(urls: readonly string[]): void {
  urls.forEach(parseUrl);
}

function describe(status: Status): string | undefined {
  if (status.type === 'disconnect') return `lost the connection to NATS at ${status.server}`;
  if (status.type === 'reconnect') return `reconnected to NATS at ${status.server}`;
  return status.type === 'error' ? `NATS reports: ${status.error.message}` : undefined;
}

export class NatsBus implements Bus {
  readonly connection: NatsConnection;
  readonly #reconnectHandlers = new Set<() => void>();
  #maxPayload = 0;

  /** Fails if the server cannot be reached now. After that it reconnects for ever. */
  static async connect(urls: string | readonly string[], options: NatsOptions = {}): Promise<NatsBus> {
    const { user, password, ca } = options;
    const parsed = [urls].flat().map(parseUrl);
    const [servers, { login }] = [parsed.map(({ server }) => server), parsed[0]];
    const connection = await connect({
      ...login,
      ...(password !== undefined && { user: user ?? login.user ?? login.token, pass: password, token: undefined }),
      ...(parsed.some((each) => each.login.tls) || ca ? { tls: { ca } } : {}),
      servers,
      // The addresses that servers know each other by may be of no use from here.
      ignoreClusterUpdates: true,
      name: options.name,
      timeout: options.connectTimeoutMs ?? CONNECT_TIMEOUT_MS,
      maxReconnectAttempts: -1,
      ignoreAuthErrorAbort: true,
      reconnectTimeWait: 250,
      // With two unanswered pings, a server that hangs is left within three seconds.
      pingInterval: 1000,
    }).catch((error: unknown) => {
      throw new BusError(
        `Cannot connect to NATS at ${servers.join(', ')}: ${messageOf(error) || 'connection refused'}`,
      );
    });
    return new NatsBus(connection, options);
  }

  private constructor(connection: NatsConnection, options: NatsOptions) {
    this.connection = connection;
    void this.#watch(options);
  }

  /** The client forgets the server's limit while it reconnects; the last one known then stands. */
  get maxPayload(): number {
    return this.connection.info?.max_payload ?? this.#maxPayload;
  }

  /** In a cluster, another server may have it. */
  get mayHaveJetStream(): boolean {
    const { info } = this.connection;
    return !info || Boolean(info.jetstream || info.cluster);
  }

  publish(subject: string, data: Uint8Array, bounceSubject?: string): void {
    if (this.connection.isClosed()) return;
    try {
      this.connection.publish(subject, data, { reply: bounceSubject });
    } catch (error) {
      throw new BusError(`Cannot publish ${data.length} bytes on ${subject}: ${messageOf(error)}`, { cause: error });
    }
  }

  subscribe(pattern: string, handler: BusHandler): Cancel {
    const subscription = this.connection.subscribe(pattern, {
      callback(error, message): void {
        // A refused subscription also arrives as a status, and is reported there.
        if (error) return;
        const bounced = message.data.length === 0 && message.headers?.code === NO_RESPONDERS;
        callGuarded(handler, { subject: message.subject, data: message.data, bounced });
      },
    });
    return (): void => subscription.unsubscribe();
  }

  async flush(): Promise<void> {
    await this.connection.flush().catch((error: unknown) => {
      throw new BusError(`NATS is out of reach: ${messageOf(error)}`, { cause: error });
    });
  }

  onReconnected(handler: () => void): Cancel {
    this.#reconnectHandlers.add(handler);
    return (): void => void this.#reconnectHandlers.delete(handler);
  }

  /** Gives the last messages a moment to leave, but does not wait for a server that is down. */
  async close(): Promise<void> {
    await new Promise<void>((resolve) => {
      const cancel = systemClock.after(CLOSING_FLUSH_MS, resolve);
      this.connection
        .flush()
        .finally(cancel)
        .then(resolve, () => resolve());
    });
    await this.connection.close();
  }

  async #watch({ onStatus }: NatsOptions): Promise<void> {
    this.#maxPayload = this.maxPayload;
    for await (const status of this.connection.status()) {
      const words = describe(status);
      if (words && onStatus) callGuarded(onStatus, words);
      if (status.type !== 'reconnect') continue;
      this.#maxPayload = this.maxPayload;
      for (const handler of this.#reconnectHandlers) callGuarded(handler, undefined);
    }
  }
}
