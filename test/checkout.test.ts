import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Scratch } from './support/hpce.ts';
import { repository } from './support/outside.ts';
import { run } from './support/package.ts';

test("a checkout with Git's settings for Windows has the same bytes", async () => {
  const scratch = new Scratch();
  onTestFinished(() => scratch.remove());
  const files = [
    '.ci/run',
    'deploy/Dockerfile',
    'deploy/example/nats/nats.conf',
    'test/surface.txt',
    'docs/console.png',
  ];
  const [unix, windows] = ['unix', 'windows'].map((name) => join(scratch.folder, name));
  for (const [folder, autocrlf] of [
    [unix, false],
    [windows, true],
  ]) {
    mkdirSync(folder);
    await run(repository, 'git', '-c', `core.autocrlf=${autocrlf}`, 'checkout-index', `--prefix=${folder}/`, ...files);
  }
  const differs = (file) => !readFileSync(join(unix, file)).equals(readFileSync(join(windows, file)));
  expect(files.filter(differs)).toEqual([]);
});
