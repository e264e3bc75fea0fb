import { type FastifyInstance, fastify } from 'fastify';

export interface Endpoint {
  readonly host: string;
  /** 0 takes a free one. */
  readonly port: number;
}

export interface Health {
  readonly role: 'parent' | 'child';
  readonly ready: boolean;
}

export interface HttpServer {
  readonly url: string;
  close(): Promise<void>;
}

export async function startHttp(endpoint: Endpoint, health: () => Health): Promise<HttpServer> {
  const app: FastifyInstance = fastify({ forceCloseConnections: true });
  app.get('/v1/health', (_request, reply) => {
    const state = health();
    return reply.code(state.ready ? 200 : 503).send(state);
  });
  return { url: await app.listen({ ...endpoint }), close: () => app.close() };
}
