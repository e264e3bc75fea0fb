import { type TopologyChange, type TopologyControl, UnknownElement } from '@hpce/control';
import { bandwidthSchema, integerSchema, nameSchema, numberSchema } from '@hpce/ted';
import { z } from 'zod';
import { FieldError, inField } from '../../field-error.ts';
import type { Json } from '../../json.ts';
import type { Names } from '../../requests/names.ts';
import { STANDBY } from '../admission.ts';
import type { App, Served } from '../app.ts';
import { HttpError } from '../errors.ts';
import { pageOf, pageQuery, pageSchema } from '../paging.ts';
import { linkJson, linkSchema, nodeSchema } from '../views.ts';

const NO_TOPOLOGY = "the parent has no topology; ask the domain's own PCE";
const MAX_UINT32 = 2 ** 32 - 1;
const measure = numberSchema(0, MAX_UINT32);

const changeSchema = z
  .strictObject({
    node: nameSchema,
    from: nameSchema,
    to: nameSchema,
    interface: integerSchema(0, MAX_UINT32).describe('Its id at "from". Without it, all parallel links change.'),
    up: z.boolean(),
    metric: measure,
    igpMetric: measure,
    delayUs: measure,
    bandwidth: bandwidthSchema,
  })
  .partial()
  .describe('Either "node" and "up", or "from", "to" and what changes on that link, in both directions.');

const warningSchema = z.object({ message: z.string() }).meta({ id: 'Warning' });

export type WarningJson = Json<typeof warningSchema>;

function readChange(written: z.output<typeof changeSchema>, index: number, names: Names): TopologyChange {
  const refuse = (cause: string, ...field: string[]): never => {
    throw new FieldError(['changes', index, ...field], cause);
  };
  const idOf = (field: 'node' | 'from' | 'to'): string =>
    inField(['changes', index, field], () =>
      names.idOf(written[field] ?? refuse('is missing; give "node", or "from" and "to"', field)),
    );
  if (written.node !== undefined) {
    const stray = Object.keys(written).find((field) => field !== 'node' && field !== 'up');
    if (stray) refuse('is for a link, so it does not go with "node"', stray);
    return { node: idOf('node'), up: written.up ?? refuse('is missing; expected true or false', 'up') };
  }
  const link = { ...written, from: idOf('from'), to: idOf('to') };
  const { from, to, interface: id, ...changed } = link;
  return Object.keys(changed).length > 0
    ? link
    : refuse('changes nothing; give "up", a metric, "delayUs" or "bandwidth"');
}

export function topologyRoutes(app: App, served: Served): void {
  const { pce } = served;
  const topology = (): TopologyControl => {
    if (pce.topology) return pce.topology;
    if (pce.role === 'child') throw new HttpError(503, STANDBY);
    throw new HttpError(404, NO_TOPOLOGY);
  };
  // Before the body is judged, which would only lead the client astray.
  const onRequest = async (): Promise<void> => void topology();

  app.get(
    '/topology/nodes',
    {
      schema: {
        operationId: 'listNodes',
        summary: "List the domain's nodes",
        querystring: pageQuery,
        response: { 200: pageSchema(nodeSchema) },
      },
    },
    ({ query }) => pageOf(topology().nodes(), query, (node) => node),
  );

  app.get(
    '/topology/links',
    {
      schema: {
        operationId: 'listLinks',
        summary: "List the domain's links and peerings, one for each direction",
        querystring: pageQuery,
        response: { 200: pageSchema(linkSchema) },
      },
    },
    ({ query }) => pageOf(topology().links(), query, linkJson),
  );

  app.get(
    '/topology/warnings',
    {
      // A child that waits for its first topology is a standby, and this says why.
      config: { isProbe: true },
      schema: {
        operationId: 'listWarnings',
        summary: 'List the reasons why the topology may be out of date or incomplete',
        querystring: pageQuery,
        response: { 200: pageSchema(warningSchema) },
      },
    },
    ({ query }) => {
      if (pce.role !== 'child') throw new HttpError(404, NO_TOPOLOGY);
      return pageOf(served.warnings(), query, (message) => ({ message }));
    },
  );

  app.post(
    '/topology/changes',
    {
      onRequest,
      schema: {
        operationId: 'changeTopology',
        summary: 'Change nodes and links, all or none',
        body: z.strictObject({ changes: z.array(changeSchema).min(1, 'expected at least one change') }),
        response: { 204: z.undefined().describe('The changes are made, and repair has begun.') },
      },
    },
    ({ body }, reply) => {
      try {
        topology().change(body.changes.map((change, index) => readChange(change, index, served.names)));
      } catch (error) {
        throw error instanceof UnknownElement ? new FieldError(['changes'], error.message) : error;
      }
      return reply.code(204).send(undefined);
    },
  );
}
