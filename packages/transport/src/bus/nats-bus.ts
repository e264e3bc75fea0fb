import {
  AuthorizationError,
  type ConnectionOptions,
  type NatsConnection,
  type Status,
  UserAuthenticationExpiredError,
  usernamePasswordAuthenticator,
} from '@nats-io/transport-node';
import { type Cancel, systemClock } from '../clock.ts';
import { BusError, callGuarded, messageOf } from '../errors.ts';
import type { Bus, BusHandler } from './bus.ts';
import { connectCheckingHost } from './nats-transport.ts';

const NO_RESPONDERS = 503;
const CONNECT_TIMEOUT_MS = 3000;
const RECONNECT_MS = 250;
/** A login that was refused is seldom accepted a moment later, and the server logs each attempt. */
const RECONNECT_AFTER_REFUSAL_MS = 1500;
const CLOSING_FLUSH_MS = 1000;

export interface NatsOptions {
  /** How the server's monitoring names this connection. */
  readonly name?: string;
  /** In place of those in the URL. */
  readonly user?: string;
  /** A function is asked at each attempt to connect. */
  readonly password?: string | (() => string);
  /** The certificates, in PEM, that the servers' must come from. It makes TLS a must. */
  readonly ca?: string;
  readonly connectTimeoutMs?: number;
  /** Told, in words fit for a log, when the connection breaks or returns and when the server complains. They may repeat. */
  readonly onStatus?: (words: string, isReconnected: boolean) => void;
}

type Login = Pick<ConnectionOptions, 'user' | 'pass' | 'token' | 'tls' | 'authenticator'>;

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

function loginWith(login: Login, { user, password }: NatsOptions): Login {
  const name = user ?? login.user ?? login.token;
  if (password === undefined) return login;
  return name === undefined ? {} : { authenticator: usernamePasswordAuthenticator(name, password) };
}

const causeOf = (error: unknown): string => messageOf(error) || 'connection refused';

export class NatsBus implements Bus {
  readonly connection: NatsConnection;
  readonly #onStatus: NatsOptions['onStatus'];
  readonly #disconnectHandlers = new Set<() => void>();
  readonly #reconnectHandlers = new Set<() => void>();
  #maxPayload = 0;
  #isConnected = true;
  /** Why the last attempt to connect failed. */
  #failure: { readonly words: string; readonly isRefusal: boolean } | undefined;

  /** Fails if the server cannot be reached now. After that it reconnects for ever. */
  static async connect(urls: string | readonly string[], options: NatsOptions = {}): Promise<NatsBus> {
    const { ca } = options;
    const parsed = [urls].flat().map(parseUrl);
    const [servers, { login }] = [parsed.map(({ server }) => server), parsed[0]];
    let bus: NatsBus | undefined;
    const isRefused = (): boolean => (bus ? bus.#failure?.isRefusal === true : false);
    const connection = await connectCheckingHost({
      ...loginWith(login, options),
      ...(parsed.some((each) => each.login.tls) || ca ? { tls: { ca } } : {}),
      servers,
      // The addresses that servers know each other by may be of no use from here.
      ignoreClusterUpdates: true,
      name: options.name,
      timeout: options.connectTimeoutMs ?? CONNECT_TIMEOUT_MS,
      maxReconnectAttempts: -1,
      ignoreAuthErrorAbort: true,
      // The jitter keeps the clients of a server that was lost from returning in step.
      reconnectDelayHandler: () => (isRefused() ? RECONNECT_AFTER_REFUSAL_MS : RECONNECT_MS) * (1 + Math.random()),
      onDialError: (error): void => {
        if (bus) bus.#noteFailure(`cannot connect to NATS: ${causeOf(error)}`, false);
      },
      // With two unanswered pings, a server that hangs is left within three seconds.
      pingInterval: 1000,
    }).catch((error: unknown) => {
      throw new BusError(`Cannot connect to NATS at ${servers.join(', ')}: ${causeOf(error)}`);
    });
    bus = new NatsBus(connection, options);
    return bus;
  }

  private constructor(connection: NatsConnection, { onStatus }: NatsOptions) {
    this.connection = connection;
    this.#onStatus = onStatus;
    void this.#watch();
  }

  get outage(): string | undefined {
    return this.#isConnected ? undefined : (this.#failure?.words ?? 'the connection to NATS is lost');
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

  onDisconnected(handler: () => void): Cancel {
    this.#disconnectHandlers.add(handler);
    return (): void => void this.#disconnectHandlers.delete(handler);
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

  async #watch(): Promise<void> {
    this.#maxPayload = this.maxPayload;
    for await (const status of this.connection.status()) this.#follow(status);
  }

  #follow(status: Status): void {
    if (status.type === 'error') this.#noteError(status.error);
    // The client closes a stale connection only once it has sent all it holds, which a server that hangs can prevent.
    else if (status.type === 'disconnect' || status.type === 'staleConnection') {
      if (status.type === 'disconnect') this.#tell(`lost the connection to NATS at ${status.server}`);
      if (!this.#isConnected) return;
      this.#isConnected = false;
      for (const handler of this.#disconnectHandlers) callGuarded(handler, undefined);
    } else if (status.type === 'reconnect') {
      [this.#isConnected, this.#failure, this.#maxPayload] = [true, undefined, this.maxPayload];
      this.#tell(`reconnected to NATS at ${status.server}`, true);
      for (const handler of this.#reconnectHandlers) callGuarded(handler, undefined);
    }
  }

  #noteError(error: Error): void {
    if (error instanceof AuthorizationError || error instanceof UserAuthenticationExpiredError)
      this.#noteFailure(`NATS refuses the login (${error.message}): it was revoked, or its password has changed`, true);
    else this.#tell(`NATS reports: ${error.message}`);
  }

  #noteFailure(words: string, isRefusal: boolean): void {
    this.#failure = { words, isRefusal };
    this.#tell(words);
  }

  #tell(words: string, isReconnected: boolean = false): void {
    callGuarded(() => this.#onStatus?.(words, isReconnected), undefined);
  }
}
