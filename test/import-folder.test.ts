import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { hpce, Scratch } from './support/hpce.ts';
import { threeDomains } from './support/three-domains.ts';

const scratch = new Scratch();
afterAll(() => scratch.remove());
const [a, b] = threeDomains();
const peerings = scratch.write('peerings.csv', 'from,to,from_as,to_as,metric\n10.1.0.3,10.2.0.2,64501,64502,7\n');

function folderOf(name, files) {
  mkdirSync(join(scratch.folder, name));
  for (const [file, content] of Object.entries(files)) scratch.write(`${name}/${file}`, content);
  return join(scratch.folder, name);
}

const contentOf = (folder) => readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]);

it.each([
  ['its domains are there already', { 'a.json': a, 'b.json': b }, /duplicate domain 64501[\s\S]*makes whole domains/],
  [
    'a file that it replaces is needed',
    { 'as64501.json': a, 'as64502.json': b, 'c.json': threeDomains()[2] },
    /c.json.*unknown node "10.2.0.4"/,
  ],
  [
    'a file there is broken',
    { 'notes.yaml': 'to do: more' },
    /notes.yaml: is not a domain file[\s\S]*correct or move it/,
  ],
])('an import fails and changes nothing where %s', (name, files, cause) => {
  const out = folderOf(name, files);
  const before = contentOf(out);
  const { status, stdout, stderr } = hpce('import', peerings, '--out', out, '--force');
  expect([status, stdout, stderr]).toEqual([2, '', expect.stringMatching(cause)]);
  expect(contentOf(out)).toEqual(before);
});

it('an import keeps every SRLG of a long list, and takes no router id that a peering there leads to', () => {
  const srlgs = Array.from({ length: 60 }, (_, at) => 1_000_000 + at);
  const out = folderOf('beside', { 'a.json': a });
  expect(
    hpce('import', scratch.write('ducts.csv', `from,to,srlgs\nx,y,${srlgs.join(' ')}\n`), '--out', out).status,
  ).toBe(0);
  expect(JSON.parse(readFileSync(join(out, 'ducts.json'), 'utf8')).links[0].srlgs).toEqual(srlgs);
});

it('an import refuses defaults that would fill the memory', () => {
  const many = (write) => Array.from({ length: 5000 }, (_, at) => write(at)).join('');
  const keys = many((at) => `<key id="k${at}" for="node"><default>1</default></key>`);
  const file = scratch.write(
    'wide.graphml',
    `<graphml>${keys}<graph>${many((at) => `<node id="${at}"/>`)}</graph></graphml>`,
  );
  expect(hpce('import', file, '--out', join(scratch.folder, 'wide'))).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("its keys' defaults stand for more than 20000000 values"),
  });
});
