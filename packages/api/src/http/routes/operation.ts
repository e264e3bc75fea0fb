import type { App, Served } from '../app.ts';
import { metricsOf } from '../metrics.ts';
import { unreadiness } from '../readiness.ts';

/** For supervisors and monitoring. They are outside /v1, where those programs look for them. */
export function operationRoutes(app: App, served: Served): void {
  const open = { schema: { hide: true, security: [] } };
  const { registry, close } = metricsOf(served.pce, served.workload, () => !unreadiness(served));
  app.addHook('onClose', async () => close());
  app.get('/metrics', { schema: { hide: true } }, async (_request, reply) =>
    reply.type(registry.contentType).send(await registry.metrics()),
  );
  app.get('/healthz', open, (_request, reply) => reply.send({ alive: true }));
  app.get('/readyz', open, (_request, reply) => {
    const reason = unreadiness(served);
    return reply.code(reason ? 503 : 200).send({ ready: !reason, reason });
  });
}
