import { X509Certificate } from 'node:crypto';
import { answersTo, buildJob, Names, requestSchema, resultJson } from '@hpce/api';
import { createLog } from '@hpce/runtime';
import { parseValue } from '@hpce/ted';
import { dialTcp, type Session, type TlsSettings } from '@hpce/transport';
import { clientOver } from '../client.ts';

export interface ConnectOptions {
  readonly host: string;
  /** 4189 unless given. */
  readonly port?: number;
  /** The address to dial from. A PCE takes one session from each address. */
  readonly localAddress?: string;
  /** PCEPS, all in PEM: our certificate and key, and the CAs that may vouch for `host`. */
  readonly tls?: { readonly cert: string; readonly key: string; readonly ca: string };
}

/** How a path or a tree must run. The fields are those of a request file. */
export interface Routing {
  readonly metric?: 'te' | 'igp' | 'hops' | 'delay';
  readonly objective?: 'mct' | 'spt';
  readonly procedure?: 'core-tree' | 'joint';
  /** Bits a second, or text such as "10G". */
  readonly bandwidth?: number | string;
  /** Nodes, or links as two nodes. */
  readonly exclude?: readonly (string | readonly [string, string])[];
  /** Pairs of an upstream and a downstream domain. */
  readonly domainTree?: readonly (readonly [number | string, number | string])[];
  readonly budgetMs?: number;
}

export interface Answer {
  /** Null where a PCE on the way did not state it. */
  readonly cost: number | null;
  /** A segment that its domain hides is one pair, and is also in `hidden`. */
  readonly links: readonly (readonly [from: string, to: string])[];
  readonly hidden: readonly { from: string; to: string; key: number; pceId: string }[];
  readonly unreachable: readonly string[];
  readonly reasons: readonly { leaves: readonly string[]; cause: string; reason: string }[];
  /** The PCEs without which it was computed, if there are any. The parent has no `domain`. */
  readonly unanswered?: readonly { domain?: number | string; cause: string; reason: string }[];
}

/** Requests may overlap. Finding no way is an answer; a refusal, a bad request, a lost session or no route for lack of a PCE's answer rejects. */
export interface Client {
  path(source: string, destination: string, routing?: Routing): Promise<Answer>;
  tree(source: string, leaves: readonly string[], routing?: Routing): Promise<Answer>;
  close(): void;
}

function settingsOf({ cert, key, ca }: NonNullable<ConnectOptions['tls']>): TlsSettings {
  const blocks = `${ca}`.match(/-----BEGIN CERTIFICATE-----[^-]*-----END CERTIFICATE-----/g);
  if (!blocks) throw new TypeError('tls.ca must hold certificates in PEM');
  return { cert, key, authorities: blocks.map((block) => new X509Certificate(block)) };
}

/** Opens a PCEP session with a PCE, as a PCC. Nodes go by their addresses. */
export async function connect({ host, port, localAddress, tls }: ConnectOptions): Promise<Client> {
  if (typeof host !== 'string' || host === '') throw new TypeError('"host" must be the name or address of a PCE');
  let session: Session | undefined;
  const pce = await clientOver(async (options) => {
    session = await dialTcp({ ...options, host, port, localAddress, tls: tls && settingsOf(tls) });
    return session;
  }, createLog('silent'));
  const ask = async (ends: object, routing: Routing = {}): Promise<Answer> => {
    const written = parseValue({ ...routing, ...ends }, requestSchema, 'the request');
    const { request, pair } = buildJob(written, new Names());
    if (pair) throw new TypeError('this client asks for one path or tree, not for a diverse pair');
    const [answer] = await answersTo({ request }, pce);
    const { cost, links, hidden = [], unreachable, reasons = [], unanswered } = resultJson({ request, answer, ms: 0 });
    return {
      cost,
      links: links.map(([from, to]) => [from, to]),
      hidden,
      unreachable,
      reasons,
      ...(unanswered && { unanswered }),
    };
  };
  return {
    path: (source, destination, routing) => ask({ source, destination }, routing),
    tree: (source, leaves, routing) => ask({ source, leaves }, routing),
    close: () => session?.close(),
  };
}
