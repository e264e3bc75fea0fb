import type { Pce } from '@hpce/control';
import { type Endpoint, type Log, newRequestId, Workload } from '@hpce/runtime';
import { InputError, type Ted } from '@hpce/ted';
import { type FastifyError, type FastifyReply, type FastifyRequest, fastify } from 'fastify';
import { serializerCompiler } from 'fastify-type-provider-zod';
import { Names } from '../requests/names.ts';
import { accessBy, isLoopback, isToken } from './access.ts';
import { admitRequests, REQUEST_ID_HEADER } from './admission.ts';
import type { App, Served, ZodTypes } from './app.ts';
import { MAX_BODY_BYTES, reworded, takeBodies } from './bodies.ts';
import { HttpError, refusalOf } from './errors.ts';
import { describeRoutes, documentRoute } from './openapi.ts';
import { computationRoutes } from './routes/computation.ts';
import { consoleRoutes } from './routes/console.ts';
import { eventRoutes } from './routes/events.ts';
import { type Listener, labRoutes } from './routes/lab.ts';
import { operationRoutes } from './routes/operation.ts';
import { serviceRoutes } from './routes/services.ts';
import { stateRoutes } from './routes/state.ts';
import { topologyRoutes } from './routes/topology.ts';
import { parsing } from './validation.ts';

export const API_PORT = 8189;

/** For a client to send its request. The answer may take longer. */
const REQUEST_TIMEOUT_MS = 30_000;

const ROUTES = [stateRoutes, computationRoutes, serviceRoutes, topologyRoutes, eventRoutes, documentRoute];

const NAME_HINTS = {
  parent: '; the parent knows no names',
  child: "; another domain's node goes by its address",
  lab: '',
};

export interface ApiOptions {
  readonly endpoint: Endpoint;
  /** Without one, only loopback is served. */
  readonly token?: string;
  /** A child's own topology, for the names of its nodes. */
  readonly teds?: readonly Ted[];
  readonly log?: Log;
  readonly workload?: Workload;
  /** Why a child's topology may be out of date or incomplete. */
  warnings?(): readonly string[];
  /** What is wrong with the bus or the store, which makes the PCE unready. */
  outage?(): string | undefined;
  /** Makes this the lab's own listener, which may know every domain and passes requests on to these APIs. */
  readonly views?: ReadonlyMap<string, Listener>;
}

export interface Api extends Listener {
  readonly url: string;
  /** Takes the place of both options. Throws InputError, and changes nothing, if they would not do at the start. */
  reload(options: Pick<ApiOptions, 'token' | 'teds'>): void;
  close(): Promise<void>;
}

function checkOptions({ role }: Pce, { endpoint: { host }, token, teds = [], views }: ApiOptions): void {
  if (role === 'parent' && !views && teds.length > 0) throw new Error('the parent must not be given a topology');
  if (token === undefined && !isLoopback(host))
    throw new InputError(`the HTTP API needs a token to listen on ${host}, which is not loopback`);
  if (token !== undefined && !isToken(token)) throw new InputError('the token must be printable ASCII, without spaces');
}

export async function startApi(pce: Pce, options: ApiOptions): Promise<Api> {
  checkOptions(pce, options);
  const {
    endpoint,
    token,
    teds,
    log,
    views,
    workload = new Workload(),
    warnings = () => [],
    outage = () => undefined,
  } = options;
  const role = views ? 'lab' : pce.role;
  const names = new Names(teds, NAME_HINTS[role]);
  const served: Served = { pce, workload, role, warnings, outage, names, access: accessBy(token) };
  const fail = (error: FastifyError, { id, method, url }: FastifyRequest, reply: FastifyReply): void => {
    const [status, body] = refusalOf(reworded(error)) ?? [500, { error: 'the PCE failed; its log has the cause' }];
    if (status === 500) log?.error({ request: id, err: error, method, url }, 'an HTTP request failed');
    if (status === 429 || status === 503) reply.header('retry-after', 1);
    reply.code(status).header(REQUEST_ID_HEADER, id).send(body);
  };
  const app: App = fastify({
    bodyLimit: MAX_BODY_BYTES,
    requestTimeout: REQUEST_TIMEOUT_MS,
    forceCloseConnections: true,
    return503OnClosing: false,
    frameworkErrors: fail,
    genReqId: newRequestId,
  }).withTypeProvider<ZodTypes>();
  app.setValidatorCompiler(parsing);
  app.setSerializerCompiler(serializerCompiler);
  app.setErrorHandler(fail);
  app.setNotFoundHandler(({ method, url }) => {
    throw new HttpError(404, `there is no ${method} ${url.split('?')[0]}; /v1/openapi.json lists what there is`);
  });
  app.addHook('onRequest', (request, reply) => served.access.guard(request, reply));
  takeBodies(app);
  await describeRoutes(app);
  operationRoutes(app, served);
  consoleRoutes(app);
  if (views) labRoutes(app, views);
  await app.register(
    async (v1: App) => {
      admitRequests(v1, served, log);
      for (const addRoutes of ROUTES) addRoutes(v1, served);
    },
    { prefix: '/v1' },
  );
  const reload: Api['reload'] = (changed) => {
    checkOptions(pce, { endpoint, views, ...changed });
    served.names = new Names(changed.teds, NAME_HINTS[role]);
    served.access = accessBy(changed.token);
  };
  return { url: await app.listen({ ...endpoint }), reload, handle: app.routing, close: () => app.close() };
}
