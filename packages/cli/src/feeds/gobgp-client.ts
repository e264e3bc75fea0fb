import { isIP } from 'node:net';
import { checkServerIdentity } from 'node:tls';
import type { Client } from '@grpc/grpc-js';
import { gobgp } from '@hpce/proto/gobgp';
import type { Endpoint } from '@hpce/runtime';
import { type PathEvent, readPathV3, readPathV4 } from './gobgp-paths.ts';
import type { ListedPath } from './gobgp-table.ts';

export const GOBGP_PORT = 50051;

const ESTABLISHED = 6;
const LINK_STATE = { afi: 16388, safi: 71 };
const ANSWER_MS = 30_000;
const UNIMPLEMENTED = 12;

/** What differs between the versions. `bestPaths` and `globalTable` are values of enums. */
const APIS = {
  3: { service: 'apipb.GobgpApi', bestPaths: 0, globalTable: 0, readPath: readPathV3 },
  4: { service: 'api.GoBgpService', bestPaths: 1, globalTable: 1, readPath: readPathV4 },
} as const;

const CHANNEL = {
  // The withdrawal of a whole table may come as one message.
  'grpc.max_receive_message_length': -1,
  'grpc.enable_http_proxy': 0,
  'grpc.service_config_disable_resolution': 1,
  // Otherwise a new client would inherit the back-off of the last.
  'grpc.use_local_subchannel_pool': 1,
};

export interface GobgpAccess {
  readonly address: Endpoint;
  /** Turns TLS on. */
  readonly ca?: string;
}

export interface WatchListener {
  /** No change from now on will be missed. */
  onStart(): void;
  onEvent(event: PathEvent): void;
  onUnreadable(): void;
}

const bufferOf = (bytes: Uint8Array | null | undefined): Buffer =>
  Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes ?? []);

/** One connection to gobgpd. It only reads. */
export class GobgpClient {
  readonly #client: Client;
  readonly #calls = new Set<{ cancel(): void }>();
  #api: (typeof APIS)[keyof typeof APIS] = APIS[3];

  /** The library is loaded only here, since it would slow the start of every command. */
  static async open({ address: { host, port }, ca }: GobgpAccess): Promise<GobgpClient> {
    const { Client, credentials } = await import('@grpc/grpc-js');
    const trust =
      ca === undefined
        ? credentials.createInsecure()
        : credentials.createSsl(Buffer.from(ca), null, null, {
            checkServerIdentity: (_, certificate) => checkServerIdentity(host, certificate),
          });
    // RFC 6066, 3: the name that TLS asks for may not be an address.
    const channel = ca && isIP(host) ? { ...CHANNEL, 'grpc.ssl_target_name_override': 'gobgp.invalid' } : CHANNEL;
    return new GobgpClient(new Client(`dns:${host.includes(':') ? `[${host}]` : host}:${port}`, trust, channel));
  }

  private constructor(client: Client) {
    this.#client = client;
  }

  /** Finds out which version answers. Call it first. */
  async negotiate(): Promise<void> {
    for (const api of Object.values(APIS)) {
      this.#api = api;
      try {
        await this.sessions();
        return;
      } catch (error) {
        if (!(error instanceof Error && 'code' in error && error.code === UNIMPLEMENTED)) throw error;
      }
    }
    throw new Error('the gRPC server at that address is neither GoBGP 3 nor GoBGP 4');
  }

  /**
   * Gives each change of a best path. It ends only by rejecting. It does not ask for the table too, since one name in it
   * that is not UTF-8 would end every such stream. It asks for the peers, which come at once and so confirm the start.
   */
  async watch(listener: WatchListener): Promise<never> {
    const request = gobgp.WatchRequest.encode({ peers: {}, table: { filters: [{ type: this.#api.bestPaths }] } });
    for await (const response of this.#call('WatchEvent', request.finish())) {
      listener.onStart();
      for (const path of gobgp.WatchResponse.decode(response).table?.paths ?? []) {
        try {
          const event = this.#api.readPath(path);
          if (event) listener.onEvent(event);
        } catch {
          listener.onUnreadable();
        }
      }
    }
    throw new Error('GoBGP ended the stream');
  }

  /** The best path of every BGP-LS route. GoBGP cannot list only some. */
  async *list(): AsyncGenerator<ListedPath> {
    const request = gobgp.ListRequest.encode({
      tableType: this.#api.globalTable,
      family: LINK_STATE,
      onlyBinary: true,
    });
    for await (const response of this.#call('ListPath', request.finish())) {
      const [best] = gobgp.ListResponse.decode(response).destination?.paths ?? [];
      if (best) yield { nlri: bufferOf(best.nlri), attributes: best.attributes?.map(bufferOf) ?? [] };
    }
  }

  /** GoBGP's BGP-LS sessions that are up. */
  async sessions(): Promise<{ readonly hasEndOfRib: boolean }[]> {
    const sessions: { hasEndOfRib: boolean }[] = [];
    for await (const response of this.#call('ListPeer', new Uint8Array(), Date.now() + ANSWER_MS)) {
      const { peer } = gobgp.PeerResponse.decode(response);
      const family = peer?.families?.find(
        ({ state }) => state?.family?.afi === LINK_STATE.afi && state.family.safi === LINK_STATE.safi,
      );
      if (family && peer?.session?.state === ESTABLISHED)
        sessions.push({ hasEndOfRib: family.restart?.state?.endOfRibReceived ?? false });
    }
    return sessions;
  }

  close(): void {
    for (const call of this.#calls) call.cancel();
    this.#client.close();
  }

  async *#call(method: string, request: Uint8Array, deadline: number = Infinity): AsyncGenerator<Buffer> {
    const plain = (bytes: Buffer): Buffer => bytes;
    const path = `/${this.#api.service}/${method}`;
    const call = this.#client.makeServerStreamRequest(path, plain, plain, Buffer.from(request), { deadline });
    // Cancelling raises an error too, when nobody may be reading any more.
    call.on('error', () => undefined);
    this.#calls.add(call);
    try {
      yield* call;
    } finally {
      this.#calls.delete(call);
      call.cancel();
    }
  }
}
