import { REQUEST_FILES, runRequestFile, WAYS } from '../test/support/request-files.ts';
import { mean, median, rounded } from './figures.ts';

/** Runs the `hpce tree` command once for each request file and way. The first request of a run finds everything cold. */
export function benchTrees(dataDir: string, nats: string | undefined): [] {
  const rows = REQUEST_FILES.flatMap((file) =>
    WAYS.map((way) => {
      const runs = runRequestFile(dataDir, file, way, nats);
      const excesses = runs.map(({ request, result }) => 100 * (result.cost / request.reference[way.reference] - 1));
      const times = runs.map(({ result }) => result.ms);
      const row = {
        requests: runs.length,
        against: way.reference,
        'mean excess %': rounded(mean(excesses), 3),
        'worst excess %': rounded(Math.max(...excesses)),
        'median ms': rounded(median(times), 1),
        'worst ms': rounded(Math.max(...times), 1),
      };
      return [`${file.name}, ${way.name}`, row];
    }),
  );
  console.table(Object.fromEntries(rows));
  return [];
}
