import { PCEP_PORT } from '@hpce/pcep';
import type { Endpoint } from '@hpce/runtime';
import { canonicalAddress } from '@hpce/ted';
import { z } from 'zod';

export const LOOPBACK_HOST = '127.0.0.1';

/** "host:port", "[::1]:port", a host alone, or a port alone on loopback. */
export function endpointSchema(defaultPort: number = PCEP_PORT): z.ZodType<Endpoint, string | number> {
  return z.union([z.string(), z.number()]).transform((written, context) => {
    const text = /^\d+$/.test(`${written}`) ? `${LOOPBACK_HOST}:${written}` : `${written}`;
    const [, bracketed, plain, port = defaultPort] = /^(?:\[([^\]]+)\]|([\w.-]+))(?::(\d+))?$/.exec(text) ?? [];
    const host: string | undefined = canonicalAddress(text) ?? bracketed ?? plain;
    if (host !== undefined && Number(port) <= 65535)
      return { host: canonicalAddress(host) ?? host, port: Number(port) };
    context.issues.push({ code: 'custom', input: written, message: `expected HOST:PORT, but found "${written}"` });
    return z.NEVER;
  });
}
