import type { z } from 'zod';
import { InputError } from './input-error.ts';
import { parseJson } from './json.ts';
import type { Source } from './source.ts';
import { readText } from './text.ts';
import { validate } from './validate.ts';
import { parseYaml, type YamlOptions } from './yaml.ts';

/** One line of a JSON Lines file, numbered from 1. */
export type JsonLine<T> =
  | { readonly line: number; readonly value: T; readonly error?: undefined }
  | { readonly line: number; readonly value?: undefined; readonly error: InputError };

function isJson(file: string, text: string): boolean {
  if (/\.ya?ml$/i.test(file)) return false;
  return /\.json$/i.test(file) || /^\s*[{[]/.test(text);
}

export function readSource(file: string, options: YamlOptions = {}): Source {
  const text = readText(file);
  if (text.trim() === '') throw new InputError(`${file}: is empty`);
  const excerpt = { file, text, firstLine: 1 };
  return isJson(file, text) ? parseJson(excerpt) : parseYaml(excerpt, options);
}

/** A JSON or YAML file. Build the schema from `z.strictObject`, so that an unknown field is an error. */
export function readDocument<Schema extends z.ZodType>(path: string, schema: Schema): z.output<Schema> {
  return validate(readSource(path), schema);
}

/** Each line that is not blank, with its value or its error. Only a file that cannot be read at all throws. */
export function readJsonLines<Schema extends z.ZodType>(path: string, schema: Schema): JsonLine<z.output<Schema>>[] {
  const lines: JsonLine<z.output<Schema>>[] = [];
  for (const [index, text] of readText(path).split('\n').entries()) {
    if (text.trim() === '') continue;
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
