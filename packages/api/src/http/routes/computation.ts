import type { FastifyRequest } from 'fastify';
import type { Json } from '../../json.ts';
import { buildJob } from '../../requests/build.ts';
import { answersTo, resultJson, resultSchema, timed } from '../../requests/result.ts';
import { pathRequestSchema, treeRequestSchema, type Written } from '../../requests/schema.ts';
import { runFor } from '../admission.ts';
import type { App, Served } from '../app.ts';

const response = {
  200: resultSchema.meta({ id: 'Result', description: 'The answer, which may be that there is no way.' }),
};

export function computationRoutes(app: App, served: Served): void {
  const answer = async (request: FastifyRequest & { body: Written }): Promise<Json<typeof resultSchema>> => {
    const { body } = request;
    const job = buildJob(body, served.names);
    const [[answer, backup], ms] = await timed(() => runFor(request, () => answersTo(job, served.pce.paths)));
    return resultJson({ request: job.request, name: body.name, answer, backup, ms });
  };
  app.post(
    '/paths',
    {
      config: { kind: 'path' },
      schema: { operationId: 'computePath', summary: 'Compute a path', body: pathRequestSchema, response },
    },
    answer,
  );
  app.post(
    '/trees',
    {
      config: { kind: 'tree' },
      schema: { operationId: 'computeTree', summary: 'Compute a tree', body: treeRequestSchema, response },
    },
    answer,
  );
}
