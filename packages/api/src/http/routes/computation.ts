import type { Json } from '../../json.ts';
import { buildJob } from '../../requests/build.ts';
import { answersTo, resultJson, resultSchema, timed } from '../../requests/result.ts';
import { pathRequestSchema, treeRequestSchema, type Written } from '../../requests/schema.ts';
import type { App, Served } from '../app.ts';

const response = {
  200: resultSchema.meta({ id: 'Result', description: 'The answer, which may be that there is no way.' }),
};

export function computationRoutes(app: App, { pce, names }: Served): void {
  const answer = async ({ body }: { body: Written }): Promise<Json<typeof resultSchema>> => {
    const job = buildJob(body, names);
    const [[answer, backup], ms] = await timed(() => answersTo(job, pce.paths));
    return resultJson({ request: job.request, name: body.name, answer, backup, ms });
  };
  app.post(
    '/paths',
    { schema: { operationId: 'computePath', summary: 'Compute a path', body: pathRequestSchema, response } },
    answer,
  );
  app.post(
    '/trees',
    { schema: { operationId: 'computeTree', summary: 'Compute a tree', body: treeRequestSchema, response } },
    answer,
  );
}
