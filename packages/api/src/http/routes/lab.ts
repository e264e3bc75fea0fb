import type { IncomingMessage, ServerResponse } from 'node:http';
import type { App } from '../app.ts';
import { HttpError } from '../errors.ts';

export interface Listener {
  /** Answers a request as if it had come to its own port, with all its checks. */
  handle(request: IncomingMessage, response: ServerResponse): void;
}

/** Puts each PCE's API under /views/NAME/v1, since a page may ask only its own origin. */
export function labRoutes(app: App, views: ReadonlyMap<string, Listener>): void {
  app.all<{ Params: { view: string } }>(
    '/views/:view/v1/*',
    {
      schema: { hide: true },
      // Before the body is read, which is for the PCE to do.
      onRequest: async ({ params, raw, url }, reply) => {
        const listener = views.get(params.view);
        if (!listener) throw new HttpError(404, `there is no view "${params.view}"; give "parent" or a domain`);
        raw.url = url.replace(/^\/[^/]+\/[^/]+/, '');
        listener.handle(raw, reply.hijack().raw);
      },
    },
    () => undefined,
  );
}
