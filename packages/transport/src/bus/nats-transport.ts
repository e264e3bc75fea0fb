import { once } from 'node:events';
import { createConnection, type Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import {
  type ConnectionOptions,
  type NatsConnection,
  NatsConnectionImpl,
  type NodeConnectionOptions,
  setTransportFactory,
} from '@nats-io/transport-node';
import { NodeTransport, nodeResolveHost } from '@nats-io/transport-node/lib/node_transport.js';

export interface DialWatchingOptions extends ConnectionOptions {
  /** Told why an attempt to connect failed. The client says nothing of the attempts that it repeats. */
  readonly onDialError?: (error: unknown) => void;
}

/**
 * The client's own transport gives Node no host when it starts TLS with a server that it dialled by address. Node then
 * checks the certificate for the name "localhost". That transport is no public part of the client, so package.json
 * names the client's exact version.
 */
class HostCheckingTransport extends NodeTransport {
  #host = '';

  override async connect(
    server: Parameters<NodeTransport['connect']>[0],
    options: NodeConnectionOptions & Pick<DialWatchingOptions, 'onDialError'>,
  ): Promise<void> {
    this.#host = server.hostname;
    await super.connect(server, options).catch((error: unknown) => {
      options.onDialError?.(error);
      throw error;
    });
  }

  /** The client's own `dial` keeps the socket to itself until it has connected, so `close` could not end it. */
  override async dial({ hostname, port }: { hostname: string; port: number }): Promise<Socket> {
    const socket = createConnection({ host: hostname, port, noDelay: true });
    this.socket = socket;
    await once(socket, 'connect');
    return socket;
  }

  /** The client leaves the socket open if the server has not greeted it yet, and that keeps the process from ending. */
  override close(error?: Error): Promise<void> {
    if (!this.connected) this.discard();
    return super.close(error);
  }

  /** For a server that was dialled by name, Node prefers that name to `host`. */
  override startTLS(): Promise<TLSSocket> {
    const tls = { ...this.options.tls, host: this.#host };
    this.options = { ...this.options, tls };
    return super.startTLS();
  }
}

/** In place of the client's `connect`. */
export function connectCheckingHost(options: DialWatchingOptions): Promise<NatsConnection> {
  setTransportFactory({ factory: () => new HostCheckingTransport(), dnsResolveFn: nodeResolveHost });
  return NatsConnectionImpl.connect(options);
}
