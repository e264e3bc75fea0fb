import { InputError } from './input-error.ts';
import type { Source } from './source.ts';
import { parseYaml } from './yaml.ts';

/** "tokenFile" gives HPCE_TOKEN_FILE. */
const variableOf = (field: string): string => `HPCE_${field.replace(/[A-Z]/g, '_$&').toUpperCase()}`;

/** What is no YAML, such as [::]:4189, is text. */
function readValue(variable: string, text: string): unknown {
  try {
    return parseYaml({ file: variable, text, firstLine: 1 }, {}).value;
  } catch (error) {
    if (error instanceof InputError) return text;
    throw error;
  }
}

/** The document, with each of these top-level fields replaced by its variable where that is set and not empty. */
export function withEnvironment(source: Source, fields: readonly string[], environment: NodeJS.ProcessEnv): Source {
  const { value } = source;
  const given = fields.filter((field) => environment[variableOf(field)]);
  if (given.length === 0 || typeof value !== 'object' || Array.isArray(value)) return source;
  const overrides = given.map((field) => [field, readValue(variableOf(field), environment[variableOf(field)] ?? '')]);
  return {
    value: { ...value, ...Object.fromEntries(overrides) },
    placesOf: (paths) =>
      source.placesOf(paths).map((place, index) => {
        const field = String(paths[index][0]);
        return given.includes(field) ? variableOf(field) : place;
      }),
  };
}
