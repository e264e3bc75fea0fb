import type { z } from 'zod';
import { InputError } from './input-error.ts';
import { parseJson, parseQuickly } from './json.ts';
import type { Source } from './source.ts';
import { readText } from './text.ts';
import { validate } from './validate.ts';
import { parseYaml } from './yaml.ts';
import type { YamlOptions } from './yaml-value.ts';

/** One line of a JSON Lines file, numbered from 1. */
export type JsonLine<T> =
  | { readonly line: number; readonly value: T; readonly error?: undefined }
  | { readonly line: number; readonly value?: undefined; readonly error: InputError };

function isJson(file: string, text: string): boolean {
  if (/\.ya?ml$/i.test(file)) return false;
  return /\.json$/i.test(file) || /^\s*[{[]/.test(text);
}

function readContent(file: string): string {
  const text = readText(file);
  if (text.trim() === '') throw new InputError(`${file}: is empty`);
  return text;
}

/** An array, or an object spread over lines, would give a syntax error for each line and name the cause in none. */
function refusePlainJson(file: string, text: string): void {
  if (!/^\[|\n/.test(text.trim()) || parseQuickly(text) === undefined) return;
  throw new InputError(`${file}: is one JSON value, not JSON Lines; write one object a line, with no list around them`);
}

export function readSource(file: string, options: YamlOptions = {}): Source {
  const text = readContent(file);
  const excerpt = { file, text, firstLine: 1 };
  return { ...(isJson(file, text) ? parseJson(excerpt) : parseYaml(excerpt, options)), text };
}

/** A JSON or YAML file. Build the schema from `z.strictObject`, so that an unknown field is an error. */
export function readDocument<Schema extends z.ZodType>(
  path: string,
  schema: Schema,
  options: YamlOptions = {},
): z.output<Schema> {
  return validate(readSource(path, options), schema);
}

/** Each line but blanks and comments, with its value or its error. Only a file that is of no use at all throws. */
export function readJsonLines<Schema extends z.ZodType>(path: string, schema: Schema): JsonLine<z.output<Schema>>[] {
  const lines: JsonLine<z.output<Schema>>[] = [];
  const content = readContent(path);
  refusePlainJson(path, content);
  for (const [index, text] of content.split('\n').entries()) {
    if (/^\s*(?:$|\/\/|#)/.test(text)) continue;
    const line = index + 1;
    try {
      lines.push({ line, value: validate(parseJson({ file: path, text, firstLine: line }), schema) });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      lines.push({ line, error });
    }
  }
  return lines;
}
