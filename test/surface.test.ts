import { readFileSync } from 'node:fs';
import { requestSchema, serviceFileSchema } from '@hpce/api';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { childSchema, parentSchema } from '../packages/cli/src/config/schema.ts';
import * as library from '../packages/cli/src/library.ts';
import { newProgram } from '../packages/cli/src/program.ts';
import { domainFileSchema } from '../packages/ted/src/domain-file.ts';
import { fakePce, serve } from './support/fake-pce.ts';

const lineOf = (name, words) => `${name}: ${[...new Set(words)].sort().join(' ')}`.trim();

function commandLines(command, before = []) {
  const path = [...before, command.name()];
  const flags = command.options.map(({ long }) => long);
  return [lineOf(path.join(' '), flags), ...command.commands.flatMap((each) => commandLines(each, path))];
}

/** The dotted names of all fields in a JSON Schema, or in any part of an OpenAPI document. */
function fieldsIn(part, prefix = '') {
  if (typeof part !== 'object' || part === null) return [];
  const { properties = {}, ...rest } = part;
  return [
    ...Object.entries(properties).flatMap(([name, field]) => [prefix + name, ...fieldsIn(field, `${prefix}${name}.`)]),
    ...Object.values(rest).flatMap((each) => fieldsIn(each, prefix)),
  ];
}

function fileLines() {
  const schemas = {
    'child configuration': childSchema,
    'parent configuration': parentSchema,
    'domain file': domainFileSchema,
    request: requestSchema,
    service: serviceFileSchema,
  };
  return Object.entries(schemas).map(([name, schema]) =>
    lineOf(name, fieldsIn(z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' }))),
  );
}

function libraryLines() {
  const source = readFileSync(new URL('../packages/cli/src/library.ts', import.meta.url), 'utf8');
  const types = [...source.matchAll(/\btype (\w+)/g)].map(([, name]) => name);
  return [lineOf('library', Object.keys(library)), lineOf('library types', types)];
}

async function httpLines() {
  const { url, get } = await serve(fakePce());
  const { paths, components } = await get('openapi.json');
  const metrics = await (await fetch(`${url}/metrics`)).text();
  const routes = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, { parameters = [] }]) =>
      lineOf(
        `${method.toUpperCase()} ${path}`,
        parameters.flatMap((each) => (each.in === 'query' ? each.name : [])),
      ),
    ),
  );
  return [
    ...routes,
    ...Object.entries(components.schemas).map(([name, schema]) => lineOf(`schema ${name}`, fieldsIn(schema))),
    lineOf('metrics', metrics.match(/(?<=^# TYPE )hpce_\w+/gm)),
  ];
}

// A name in surface.txt is supported for ever. `npx vitest run test/surface.test.ts -u` adds one; none may be taken out.
test('the commands, flags, fields, exports, routes and metrics are the supported ones', async () => {
  const lines = [commandLines(newProgram()), fileLines(), libraryLines(), await httpLines()];
  await expect(`${lines.map((part) => part.join('\n')).join('\n\n')}\n`).toMatchFileSnapshot('surface.txt');
});
