import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import type { Json } from '../../json.ts';
import { buildJob } from '../../requests/build.ts';
import { answersTo, resultJson, resultSchema, timed } from '../../requests/result.ts';
import { pathRequestSchema, treeRequestSchema, type Written } from '../../requests/schema.ts';
import { runFor } from '../admission.ts';
import type { App, Served } from '../app.ts';
import { offersJson, offersSchema } from '../offers.ts';

const answerSchema = resultSchema
  .extend({ offers: offersSchema.optional() })
  .meta({ id: 'Result', description: 'The answer, which may be that there is no way.' });

export type ResultJson = Json<typeof answerSchema>;

const response = { 200: answerSchema };
const querystring = z.strictObject({
  offers: z.enum(['true', 'false']).optional().describe('Also show what the domains offered, if this PCE is the root.'),
});

export function computationRoutes(app: App, served: Served): void {
  const answer = async (request: FastifyRequest & { body: Written }, withOffers: boolean): Promise<ResultJson> => {
    const { body } = request;
    const job = buildJob(body, served.names);
    const [[answer, backup], ms] = await timed(() => runFor(request, () => answersTo(job, served.pce.paths)));
    const result = resultJson({ request: job.request, name: body.name, answer, backup, ms });
    return withOffers ? { ...result, offers: offersJson(answer) } : result;
  };
  app.post(
    '/paths',
    {
      config: { kind: 'path' },
      schema: { operationId: 'computePath', summary: 'Compute a path', body: pathRequestSchema, response },
    },
    (request) => answer(request, false),
  );
  app.post(
    '/trees',
    {
      config: { kind: 'tree' },
      schema: { operationId: 'computeTree', summary: 'Compute a tree', querystring, body: treeRequestSchema, response },
    },
    (request) => answer(request, request.query.offers === 'true'),
  );
}
