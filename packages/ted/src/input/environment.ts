import { distance } from 'fastest-levenshtein';
import { InputError } from './input-error.ts';
import type { Source } from './source.ts';
import { folded } from './words.ts';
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

/** Other programs set such variables too, as Kubernetes does for a service, so only a near miss is refused. */
function refuseMistyped(fields: readonly string[], environment: NodeJS.ProcessEnv): void {
  const known = fields.map(variableOf);
  for (const variable of Object.keys(environment)) {
    if (!/^hpce_/i.test(variable) || known.includes(variable) || !environment[variable]) continue;
    const slips = variable.length > 'HPCE_HTTP'.length ? 1 : 0;
    const meant = known.find((each) => distance(folded(each), folded(variable)) <= slips);
    if (meant) throw new InputError(`${variable}: sets nothing; did you mean ${meant}?`);
    if (variable.startsWith('HPCE_LIMITS_') && known.includes('HPCE_LIMITS'))
      throw new InputError(`${variable}: sets nothing; write HPCE_LIMITS="{rate: 100}" or the like`);
  }
}

/** The document, with each of these top-level fields replaced by its variable where that is set and not empty. */
export function withEnvironment(source: Source, fields: readonly string[], environment: NodeJS.ProcessEnv): Source {
  refuseMistyped(fields, environment);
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
