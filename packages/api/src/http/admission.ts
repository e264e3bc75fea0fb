import { type Log, OverLimit, type Ticket } from '@hpce/runtime';
import type { FastifyRequest } from 'fastify';
import type { App, Served } from './app.ts';
import { HttpError } from './errors.ts';

export const REQUEST_ID_HEADER = 'x-request-id';
export const STANDBY = 'this replica is a standby; ask the one whose /readyz answers 200';

/** The fields of a request or a service that list its ends. */
const END_LISTS = ['leaves', 'sources', 'members'];

const tickets = new WeakMap<FastifyRequest, Ticket>();

function leavesIn(body: unknown): number {
  const lists = END_LISTS.map((field) => (body as Record<string, unknown> | null | undefined)?.[field]);
  return Math.max(...lists.map((list) => (Array.isArray(list) ? list.length : 0)));
}

/** Holds the routes of `app` to the PCE's role and limits. */
export function admitRequests(app: App, { pce, workload }: Served, log: Log | undefined): void {
  // Before the body is read, so that a refusal costs little.
  app.addHook('onRequest', async (request, reply) => {
    const { id, ip, method, routeOptions } = request;
    const { kind = method === 'GET' || method === 'HEAD' ? 'read' : 'state', isEndless, isProbe } = routeOptions.config;
    reply.header(REQUEST_ID_HEADER, id);
    if (isProbe) return;
    if (pce.isStandby) throw new HttpError(503, STANDBY);
    if (workload.isDraining && kind === 'state') throw new OverLimit('draining', 'the PCE is stopping');
    const { raw } = reply;
    const ticket = workload.admit({ id, kind, peer: `http ${ip}`, isEndless });
    const end = (): void => {
      if (!raw.writableFinished) ticket.cancel('the client has gone');
      const status = raw.headersSent ? raw.statusCode : undefined;
      ticket.end(log, { peer: ip, route: `${method} ${routeOptions.url}`, status });
    };
    // A request that waits behind another on its connection hears nothing of that connection's end.
    const { socket } = request.raw;
    tickets.set(request, ticket);
    if (socket.destroyed) return end();
    socket.setMaxListeners(0).once('close', end);
    raw.once('close', () => {
      socket.off('close', end);
      end();
    });
  });
  app.addHook('preValidation', async ({ body }) => workload.checkLeaves(leavesIn(body)));
}

/** The work is cancelled if the client goes or the time is up. */
export function runFor<Result>(request: FastifyRequest, work: () => Promise<Result>): Promise<Result> {
  return tickets.get(request)?.run(work) ?? work();
}
