import { STANDBY } from '../admission.ts';
import type { App, Served } from '../app.ts';
import { metricsOf } from '../metrics.ts';

function unreadiness({ pce, workload }: Served): string | undefined {
  if (workload.isDraining) return 'the PCE is stopping';
  if (pce.isStandby) return STANDBY;
  if (pce.isReady) return undefined;
  return pce.role === 'child' ? 'the PCE has no session with its parent' : 'the PCE is not ready';
}

/** For supervisors and monitoring. They are outside /v1, where those programs look for them. */
export function operationRoutes(app: App, served: Served): void {
  const open = { schema: { hide: true, security: [] } };
  const { registry, close } = metricsOf(served.pce, served.workload);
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
