import { isIP } from 'node:net';
import { checkServerIdentity } from 'node:tls';
import type { Client } from '@grpc/grpc-js';
import { gobgp } from '@hpce/proto/gobgp';
import type { Endpoint } from '@hpce/runtime';
import type { LsUpdate } from '@hpce/ted';
import { updateOf } from './gobgp-paths.ts';

export const GOBGP_PORT = 50051;

const ESTABLISHED = 6;
const LINK_STATE = { afi: 16388, safi: 71 };
const ANSWER_MS = 30_000;

const CHANNEL = {
  // The whole table comes as one message.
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

/** One connection to gobgpd. It only reads. */
export class GobgpClient {
  readonly #client: Client;
  readonly #calls = new Set<{ cancel(): void }>();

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

  /** Gives the table that GoBGP has, and then each change. It ends only by rejecting. */
  async watch(onUpdate: (update: LsUpdate) => void): Promise<never> {
    const request = gobgp.WatchRequest.encode({ table: { filters: [{ init: true }] } }).finish();
    for await (const response of this.#call('WatchEvent', request)) {
      for (const path of gobgp.WatchResponse.decode(response).table?.paths ?? []) {
        const update = updateOf(path);
        if (update) onUpdate(update);
      }
    }
    throw new Error('GoBGP ended the stream');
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
    const path = `/apipb.GobgpApi/${method}`;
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
