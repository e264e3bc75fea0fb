import { REQUEST_ID_HEADER } from '../admission.ts';
import type { App, Served } from '../app.ts';
import { eventSchema, streamEvents } from '../event-stream.ts';

const EVENT_STREAM = 'text/event-stream';

export function eventRoutes(app: App, { pce }: Served): void {
  app.get(
    '/events',
    {
      config: { isEndless: true },
      exposeHeadRoute: false,
      schema: {
        operationId: 'streamEvents',
        summary: 'Follow what happens, as server-sent events',
        response: {
          200: {
            description: 'The data of each event is one line of JSON.',
            content: { [EVENT_STREAM]: { schema: eventSchema } },
          },
        },
      },
    },
    ({ id }, reply) => {
      const { raw } = reply.hijack();
      if (raw.destroyed) return;
      raw.writeHead(200, {
        'content-type': EVENT_STREAM,
        'cache-control': 'no-store',
        'x-accel-buffering': 'no',
        [REQUEST_ID_HEADER]: id,
      });
      streamEvents(pce.events, raw);
    },
  );
}
