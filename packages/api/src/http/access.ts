import { createHash, timingSafeEqual } from 'node:crypto';
import { inAnyPrefix, LOOPBACK } from '@hpce/root';
import { canonicalAddress } from '@hpce/ted';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { HttpError } from './errors.ts';

export function isLoopback(host: string): boolean {
  const address = canonicalAddress(host);
  return address ? inAnyPrefix(address, LOOPBACK) : host.toLowerCase() === 'localhost';
}

/** What can stand in an Authorization header. */
export function isToken(text: string): boolean {
  return /^[!-~]+$/.test(text);
}

/** Digests have one length, so the time taken tells nothing of the token's either. */
const digestOf = (text: string): Buffer => createHash('sha256').update(text).digest();

type Guard = (request: FastifyRequest, reply: FastifyReply) => Promise<void>;

/** Only a route whose schema has an empty `security` is open. */
function requireToken(token: string): Guard {
  const wanted = digestOf(token);
  return async ({ headers, routeOptions }, reply) => {
    if (routeOptions.schema?.security?.length === 0) return;
    const given = /^Bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1];
    if (given !== undefined && timingSafeEqual(digestOf(given), wanted)) return;
    reply.header('www-authenticate', 'Bearer');
    throw new HttpError(401, given === undefined ? 'this PCE needs a bearer token' : 'the token is wrong');
  };
}

/**
 * Loopback is open to every page in the operator's browser. A page that points its own name at 127.0.0.1 gives itself
 * away by Host, and one that posts across sites by Origin. Any port passes, so that a tunnel works.
 */
async function requireLocalCaller({ headers: { host = '', origin } }: FastifyRequest): Promise<void> {
  const [, bracketed, plain] = /^(?:\[([^\]]+)\]|([^:]+))(?::\d+)?$/.exec(host) ?? [];
  if (!isLoopback(bracketed ?? plain ?? ''))
    throw new HttpError(403, 'without a token, the Host must be localhost or a loopback address');
  if (origin !== undefined && origin.toLowerCase() !== `http://${host}`.toLowerCase())
    throw new HttpError(403, "without a token, other sites' pages are refused");
}

export interface Access {
  readonly guard: Guard;
  readonly needsToken: boolean;
}

export function accessBy(token: string | undefined): Access {
  return { guard: token === undefined ? requireLocalCaller : requireToken(token), needsToken: token !== undefined };
}
