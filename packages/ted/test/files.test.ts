import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { z } from 'zod';
import { InputError, loadDomain, parseDomain, readDocument, readJsonLines } from '../src/index.ts';
import { A1, A2, alpha, B1, contentOf, fileOf, fileProblems, folderOf, load, problemsOf } from './support.ts';

const sample = alpha({
  nodes: [
    { id: A1, name: 'Malmö C', lat: 55.6, lon: 13 },
    { id: 'fd00::2', description: 'see "a": b\\' },
  ],
  links: [{ from: A1, to: 'fd00::2', metric: 416, bandwidth: '10G', oneWay: true }],
  peerings: [{ from: A1, to: B1, as: 64501, metric: 10 }],
});
const expected = contentOf(parseDomain(sample, 'sample'));
const HEAD = 'domain: {name: alpha, as: 64500}\n';

describe.each([
  ['a.json', JSON.stringify(sample, null, 2)],
  ['a.yaml', stringify(sample)],
])('%s', (name, text) => {
  test.each([
    ['UTF-8', text],
    ['a byte-order mark', `\ufeff${text}`],
    ['UTF-16LE', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['UTF-16BE without a mark', Buffer.from(text, 'utf16le').swap16()],
    ['Windows-1252', Buffer.from(text, 'latin1')],
    ['CRLF', text.replaceAll('\n', '\r\n')],
    ['CR', text.replaceAll('\n', '\r')],
    ['decomposed accents', text.normalize('NFD')],
    ['a no-break space in a name', text.replace('ö C', 'ö\u00a0C')],
    ['quoted numbers', text.replace('416', '"416"').replace('64501', '"AS64501"')],
  ])('reads the same with %s', (_form, content) => {
    expect(contentOf(load(name, content))).toEqual(expected);
  });

  test('is recognised without its extension', () => expect(contentOf(load('a', text))).toEqual(expected));

  test('gives the line and column of every problem', () => {
    const broken = text.replace('55.6', '95').replace('416', '-416').replace('64501', 'true');
    const lines = broken.split('\n');
    const places = ['95', '-416', /as"?: true/].map((mark) => {
      const line = lines.findIndex((candidate) => candidate.match(mark));
      return `${name}:${line + 1}:${lines[line].search(/\S/) + 1}`;
    });
    expect(fileProblems(name, broken).map((problem) => problem.split(': ').slice(0, 2))).toEqual([
      [places[0], 'nodes[0].lat'],
      [places[1], 'links[0].metric'],
      [places[2], 'peerings[0].as'],
    ]);
  });

  test('loads or gives an input error, however it is damaged', () => {
    const folder = folderOf({});
    const edit = fc.tuple(
      fc.nat(text.length),
      fc.nat(8),
      fc.string({ unit: fc.constantFrom(...'{}[]:,"\\&*!-#\n 0e.') }),
    );
    const property = fc.property(edit, ([offset, cut, added]) => {
      writeFileSync(join(folder, name), text.slice(0, offset) + added + text.slice(offset + cut));
      try {
        loadDomain(join(folder, name));
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
        expect(String(error)).toContain(name);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 400 });
  });
});

test('JSON may have comments and trailing commas', () => {
  const text = `// alpha\n${JSON.stringify(sample).replace(/]}$/, ',], /* end */ }')}`;
  expect(contentOf(load('a.json', text))).toEqual(expected);
});

test('Windows-1252 is not read as Latin-1', () => {
  const bytes = Buffer.from(`${HEAD}nodes: [{id: ${A1}, name: Ni\x9a}]`, 'latin1');
  expect(load('a.yml', bytes).nodes[0].name).toBe('Niš');
});

describe('YAML', () => {
  test('keeps numerals as they were written where they are names', () => {
    const ted = load(
      'a.yaml',
      `domain: {name: 007, as: 1, area: 49.0000}\nnodes: [{id: ${A1}, name: 1.10, lat: .5, lon: 1e1}]`,
    );
    expect(ted).toMatchObject({ name: '007', id: '1/49.0000', nodes: [{ name: '1.10', lat: 0.5, lon: 10 }] });
  });

  test('takes yes and no as flags, but not as names', () => {
    const ted = load('a.yaml', `${HEAD}nodes: [{id: ${A1}, name: NO, branch: no, bud: Yes}]`);
    expect(ted.nodes[0]).toMatchObject({ name: 'NO', branch: false, bud: true });
  });

  test('merges anchors', () => {
    const links = `links:\n- &first {from: ${A1}, to: ${A2}, metric: 3, oneWay: true}\n- {<<: *first, metric: 4}`;
    expect([...load('a.yaml', `${HEAD}nodes: [id: ${A1}, id: ${A2}]\n${links}`).snapshot.te]).toEqual([3, 4]);
  });
});

test.each([
  ['a.json', '{\n"nodes": [] "links": []}', 'a.json:2:13: not valid JSON: expected ","'],
  ['a.json', '{"nodes": [', 'but the text ends'],
  ['a.json', '{"nodes": [],\n"nodes": []}', 'a.json:2:1: nodes: this field is given twice'],
  ['a.json', '```json\n{}\n```', 'remove the Markdown fence'],
  ['a.json', 'null', 'a.json:1:1: expected an object, but found nothing'],
  ['a.json', JSON.stringify(alpha()).replace('{', '{"__proto__": {},'), 'a.json:1:2: __proto__: unknown field'],
  ['a.json', ' \n', 'a.json: is empty'],
  ['a.json', Buffer.from([0x50, 0x4b, 3, 4, 0, 0]), 'a.json: is a ZIP archive'],
  ['a.json', Buffer.from([0xff, 0xfe, 0x7b]), 'a.json: starts as UTF-16 text, but is cut short'],
  ['a.yaml', Buffer.concat([Buffer.from('# ö\n# '), Buffer.from([0xf6])]), 'a.yaml:2:3: this character is not UTF-8'],
  ['a.yaml', 'nodes: []\nnodes: []', 'a.yaml:2:1: this field is given twice'],
  ['a.yaml', 'nodes: []\n---\nnodes: []', 'a.yaml:2:1: a second YAML document'],
  ['a.yaml', 'domain:\n\tas: 1', 'a.yaml:2:1: not valid YAML: Tabs'],
  ['a.yaml', 'domain:\n  name:\u00a0a\n  as: 1', 'no-break space'],
  ['a.yaml', `domain: {name: a, as: 1.0}\nnodes: [id: ${A1}]`, 'a.yaml:1:19: domain.as: expected an AS number'],
])('refuses %s holding %j', (name, content, problem) => {
  expect(fileProblems(name, content)[0]).toContain(problem);
});

test('names a path that is no file', () => {
  const folder = folderOf({});
  expect(problemsOf(() => loadDomain(join(folder, 'a.json')))).toEqual(['a.json: no such file or folder']);
  expect(problemsOf(() => loadDomain(folder))[0]).toContain('is a folder');
});

describe('limits', () => {
  const nested = (depth: number) => '['.repeat(depth) + ']'.repeat(depth);

  test.each(['a.json', 'a.yaml'])('%s may be nested 32 levels deep', (name) => {
    expect(JSON.stringify(readDocument(fileOf(name, nested(32)), z.unknown()))).toBe(nested(32));
    for (const depth of [33, 20_000]) expect(fileProblems(name, nested(depth))[0]).toContain('nested more than 32');
  });

  test('a file may have 256 MiB, and a YAML file 4', () => {
    const path = fileOf('a.json', '');
    truncateSync(path, 256 * 2 ** 20 + 1);
    expect(problemsOf(() => loadDomain(path))).toEqual(['a.json: is larger than the limit of 256 MiB']);
    const padded = JSON.stringify(sample).padEnd(4 * 2 ** 20 + 1);
    expect(contentOf(load('a.json', padded))).toEqual(expected);
    expect(fileProblems('a.yaml', padded)[0]).toContain('limit of 4 MiB for YAML');
  });

  test('aliases cannot multiply or loop without end', () => {
    const levels = Array.from({ length: 12 }, (_, level) => `- &a${level + 1} [${`*a${level},`.repeat(9)}]`);
    expect(fileProblems('a.yaml', `- &a0 [x]\n${levels.join('\n')}`)[0]).toContain('cannot expand its YAML aliases');
    expect(fileProblems('a.yaml', 'nodes: &self [*self]')[0]).toContain('nested more than 32');
  });
});

test('a JSON Lines file may have comment lines', () => {
  const path = fileOf('r.jsonl', '// exported\n  # by hand\n{"source": 1}\n');
  expect(readJsonLines(path, z.object({ source: z.number() }))).toEqual([{ line: 3, value: { source: 1 } }]);
});

test.each([
  ['[\n{"source": 1},\n{"source": 2}\n]\n', 'is one JSON value, not JSON Lines'],
  ['[{"source": 1}]', 'is one JSON value, not JSON Lines'],
  ['{\n  "source": 1\n}\n', 'is one JSON value, not JSON Lines'],
  ['\n', 'is empty'],
])('%j is refused as a whole where JSON Lines are expected', (text, cause) => {
  expect(() => readJsonLines(fileOf('r.jsonl', text), z.object({}))).toThrow(`r.jsonl: ${cause}`);
});

test.each(['\u001b[32mOslo', 'Oslo\0', 'Os\nlo', 'Os\tlo'])('the name %j is refused', (name) => {
  const content = { domain: { name: 'alpha', as: 64500 }, nodes: [{ id: '10.1.0.1', name }] };
  expect(() => parseDomain(content, 'alpha')).toThrow(/nodes\[0\]\.name: expected a name of 1 to 255 printable/);
});

test('a bad line of a JSON Lines file spoils no other', () => {
  const path = fileOf('r.jsonl', '\ufeff{"source": 1}\r\n\r\n{"sorce": 2}\r\n{\r\n{"source": 3}');
  const lines = readJsonLines(path, z.strictObject({ source: z.number().optional() }));
  expect(lines.map(({ line, value, error }) => [line, value?.source ?? error?.message])).toEqual([
    [1, 1],
    [3, `${path}:3:2: sorce: unknown field; did you mean "source"?`],
    [4, expect.stringContaining(`${path}:4:2: not valid JSON`)],
    [5, 3],
  ]);
});
