import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { liveThrough } from './support/delivery.ts';
import { nodesOf } from './support/networks.ts';
import { outsideData } from './support/outside.ts';
import { seeded } from './support/random.ts';
import { SERVICES, startRouterLab } from './support/router-lab.ts';

const folder = outsideData('networks/europe', 'delivery on europe');
const FAILURES = 3 * Number(process.env.HPCE_SEEDS ?? 1);

describe.skipIf(!folder)('all the routers of europe', () => {
  let files;
  let lab;
  beforeAll(async () => {
    files = readdirSync(folder).map((name) => JSON.parse(readFileSync(join(folder, name), 'utf8')));
    lab = await startRouterLab(files);
  });
  afterAll(() => lab?.close());

  it.each(Object.keys(SERVICES))(
    'deliver one copy of %s all its life',
    { timeout: 60_000 * FAILURES },
    async (kind) => {
      const random = seeded(Object.keys(SERVICES).indexOf(kind));
      const { failures } = await liveThrough(lab, files, kind, random.sample(nodesOf(files), 8), random, FAILURES);
      expect(failures).toBeGreaterThanOrEqual(3);
    },
  );
});
