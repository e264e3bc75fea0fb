import { afterAll, expect, test } from 'vitest';
import { Scratch } from './support/hpce.ts';
import { install, tryOut } from './support/package.ts';

const scratch = new Scratch();
afterAll(() => scratch.remove());

test('installed from a git URL, the package computes a tree on its workers and has types', async () => {
  const { unreachable, links, said } = await tryOut(await install('git', scratch.folder));
  expect({ unreachable, said }).toEqual({ unreachable: [], said: '2 4 7\n' });
  expect(links).toBeGreaterThan(8);
}, 300_000);
