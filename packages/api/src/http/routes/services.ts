import { type Pce, SERVICE_STATES, type ServiceStatus } from '@hpce/control';
import { didYouMean, integerSchema } from '@hpce/ted';
import { z } from 'zod';
import { FieldError } from '../../field-error.ts';
import { buildService } from '../../services/build.ts';
import { namelessServiceSchema, serviceFileSchema } from '../../services/schema.ts';
import type { App, Served } from '../app.ts';
import { HttpError } from '../errors.ts';
import { pageOf, pageQuery, pageSchema } from '../paging.ts';
import { checkingOnly } from '../validation.ts';
import { type ServiceJson, serviceJson, serviceSchema } from '../views.ts';

export const MAX_WAIT_MS = 60_000;

const params = z.object({ name: z.string() });
const querystring = z.strictObject({
  waitMs: integerSchema(0, MAX_WAIT_MS)
    .optional()
    .describe(
      `Answer once it is neither worked on nor pending, or after this long. An edit that is not made by then shows as pending. At most ${MAX_WAIT_MS}.`,
    ),
});
const stored = { 200: serviceSchema, 201: serviceSchema };

/** A caller that waits takes `up` for success, and an edit that is still being made may yet fail. */
function outcomeOf(status: ServiceStatus | undefined): ServiceStatus | undefined {
  return status?.isEditing && status.state === 'up' ? { ...status, state: 'pending' } : status;
}

/** The work ends when a router has taken its LSP, and the router may then still be signalling. */
async function afterWaiting(
  { services, events }: Pce,
  name: string,
  waitMs?: number,
): Promise<ServiceStatus | undefined> {
  if (waitMs === undefined) return services.get(name);
  if (waitMs === 0) return outcomeOf(services.get(name));
  const isUnderWay = (): boolean => {
    const status = services.get(name);
    return status?.state === 'pending' || status?.isEditing === true;
  };
  let isSettled = false;
  let timer: NodeJS.Timeout | undefined;
  let unsubscribe: (() => void) | undefined;
  await new Promise<void>((resolve, reject) => {
    timer = setTimeout(resolve, waitMs).unref();
    unsubscribe = events.subscribe((event) => {
      if (isSettled && event.type === 'service' && event.name === name && !isUnderWay()) resolve();
    });
    services
      .settled(name)
      .then(() => {
        isSettled = true;
        if (!isUnderWay()) resolve();
      })
      .catch(reject);
  }).finally(() => {
    clearTimeout(timer);
    unsubscribe?.();
  });
  return outcomeOf(services.get(name));
}

export function serviceRoutes(app: App, served: Served): void {
  const { pce } = served;
  const missing = (name: string): HttpError =>
    new HttpError(404, `there is no service "${name}"${didYouMean(name, pce.services.names())}`);

  const apply = async (document: unknown, waitMs?: number): Promise<[status: 200 | 201, service: ServiceJson]> => {
    const spec = buildService(document, served.names);
    const status = pce.services.get(spec.name) ? 200 : 201;
    const accepted = await pce.services.apply(spec);
    return [status, serviceJson((await afterWaiting(pce, spec.name, waitMs)) ?? accepted)];
  };

  app.get(
    '/services',
    {
      schema: {
        operationId: 'listServices',
        summary: 'List services, by name',
        querystring: pageQuery.extend({ state: z.enum(SERVICE_STATES).optional() }),
        response: { 200: pageSchema(serviceSchema) },
      },
    },
    ({ query }) => {
      const all = pce.services.names().flatMap((name) => pce.services.get(name) ?? []);
      return pageOf(
        all.filter(({ state }) => state === (query.state ?? state)),
        query,
        serviceJson,
      );
    },
  );

  app.post(
    '/services',
    {
      schema: {
        operationId: 'applyService',
        summary: 'Create or replace the service that the body names',
        querystring,
        body: serviceFileSchema,
        response: stored,
      },
      validatorCompiler: checkingOnly,
    },
    async ({ body, query }, reply) => {
      const [status, service] = await apply(body, query.waitMs);
      return reply.code(status).header('location', `${app.prefix}/services/${service.name}`).send(service);
    },
  );

  app.put(
    '/services/:name',
    {
      schema: {
        operationId: 'putService',
        summary: 'Create or replace a service',
        params,
        querystring,
        body: namelessServiceSchema,
        response: stored,
      },
      validatorCompiler: checkingOnly,
    },
    async ({ params: { name }, body, query }, reply) => {
      if ((body.name ?? name) !== name) throw new FieldError(['name'], `is "${body.name}", but the URL says "${name}"`);
      const [status, service] = await apply({ ...body, name }, query.waitMs);
      return reply.code(status).send(service);
    },
  );

  app.get(
    '/services/:name',
    {
      schema: {
        operationId: 'getService',
        summary: 'Show a service',
        params,
        querystring,
        response: { 200: serviceSchema },
      },
    },
    async ({ params: { name }, query }) => {
      const status = pce.services.get(name) && (await afterWaiting(pce, name, query.waitMs));
      if (!status) throw missing(name);
      return serviceJson(status);
    },
  );

  app.delete(
    '/services/:name',
    {
      schema: {
        operationId: 'deleteService',
        summary: 'Delete a service',
        description: 'The status is 202 while a router may still have one of its LSPs.',
        params,
        querystring,
        response: { 202: serviceSchema, 204: z.undefined().describe('It is gone.') },
      },
    },
    async ({ params: { name }, query }, reply) => {
      if (!(await pce.services.delete(name))) throw missing(name);
      const status = await afterWaiting(pce, name, query.waitMs);
      return status?.state === 'deleting' ? reply.code(202).send(serviceJson(status)) : reply.code(204).send(undefined);
    },
  );
}
