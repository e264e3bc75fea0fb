import type { Writable } from 'node:stream';
import { type Feed, LSP_STATES, type PceEvent, SERVICE_STATES } from '@hpce/control';
import { z } from 'zod';
import { domainJson, domainJsonSchema, type Json } from '../json.ts';

export const MAX_BUFFERED_BYTES = 2 ** 20;
/** Keeps proxies from closing a quiet stream, and finds out a reader that has gone. */
const HEARTBEAT_MS = 15_000;

const reason = z.string().optional();

export const eventSchema = z
  .discriminatedUnion('type', [
    z.object({ type: z.literal('session'), peer: z.string(), state: z.enum(['up', 'synchronised', 'down']), reason }),
    z.object({ type: z.literal('lsp'), head: z.string(), name: z.string(), state: z.enum([...LSP_STATES, 'removed']) }),
    z.object({ type: z.literal('service'), name: z.string(), state: z.enum([...SERVICE_STATES, 'deleted']), reason }),
    z.object({ type: z.literal('topology'), domain: domainJsonSchema }),
    z.object({ type: z.literal('lost'), count: z.int() }).describe('The reader fell behind: read the lists again.'),
  ])
  .meta({ id: 'Event' });

export type EventJson = Json<typeof eventSchema>;

/** Writes server-sent events until `out` closes. Those that a slow reader has no room for are only counted. */
export function streamEvents(feed: Feed<PceEvent>, out: Writable): void {
  let lost = 0;
  const send = (event: EventJson): void => void out.write(`event: ${event.type}\ndata: ${JSON.stringify(event)}\n\n`);
  const unsubscribe = feed.subscribe((event) => {
    if (lost > 0 || out.writableLength >= MAX_BUFFERED_BYTES) lost++;
    else send(event.type === 'topology' ? { ...event, domain: domainJson(event.domain) } : event);
  });
  const beat = (): unknown => out.writableLength === 0 && out.write(':\n\n');
  const heartbeat = setInterval(beat, HEARTBEAT_MS).unref();
  out.on('drain', () => {
    if (lost > 0) send({ type: 'lost', count: lost });
    lost = 0;
  });
  out.once('close', () => {
    unsubscribe();
    clearInterval(heartbeat);
  });
  beat();
}
