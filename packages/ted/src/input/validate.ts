import { z } from 'zod';
import { MAX_PROBLEMS } from './input-error.ts';
import { labelled, type Path, Problems, type Source } from './source.ts';
import { didYouMean, listed, partlyAlike, shown } from './words.ts';

const TYPE_NAMES: Readonly<Record<string, string>> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  tuple: 'a list',
  object: 'an object',
  record: 'an object',
};

export function expectation(what: string, found: unknown): string {
  return found === undefined ? `is missing; expected ${what}` : `expected ${what}, but found ${shown(found)}`;
}

function unknownField(key: string, schema: unknown): string {
  const known = schema instanceof z.ZodObject ? Object.keys(schema.shape) : [];
  const suggestion = didYouMean(key, known);
  if (suggestion) return `unknown field${suggestion}`;
  const alike = partlyAlike(key, known).slice(0, 3);
  if (alike.length > 0) return `unknown field; did you mean ${alike.map(shown).join(' or ')}?`;
  return known.length > 0 ? `unknown field; the fields here are ${listed(known)}` : 'unknown field';
}

/** Undefined leaves zod's own wording. Unknown fields get one line each. */
function causeOf(issue: z.core.$ZodRawIssue): string | undefined {
  switch (issue.code) {
    case 'unrecognized_keys':
      return issue.keys
        .slice(0, MAX_PROBLEMS + 1)
        .map((key) => unknownField(key, issue.inst))
        .join('\n');
    case 'invalid_type':
      return expectation(TYPE_NAMES[issue.expected] ?? issue.expected, issue.input);
    case 'invalid_value': {
      const suggestion = typeof issue.input === 'string' ? didYouMean(issue.input, issue.values.map(String)) : '';
      return expectation(issue.values.map(shown).join(' or '), issue.input) + suggestion;
    }
    default:
      return undefined;
  }
}

export interface Problem {
  readonly path: Path;
  readonly cause: string;
}

export type Checked<Value> = { readonly value: Value } | { readonly problems: readonly Problem[] };

function problemsIn(issue: z.core.$ZodIssue): Problem[] {
  if (issue.code !== 'unrecognized_keys') return [{ path: issue.path, cause: issue.message }];
  const causes = issue.message.split('\n');
  return issue.keys
    .slice(0, MAX_PROBLEMS + 1)
    .map((key, index) => ({ path: [...issue.path, key], cause: causes[index] ?? issue.message }));
}

/** With `abortEarly`, zod stops at the first value of a wrong type, which bounds its work on a long list of them. */
export function check<Schema extends z.ZodType>(
  value: unknown,
  schema: Schema,
  abortEarly: boolean,
): Checked<z.output<Schema>> {
  const context = { error: causeOf, abortEarly };
  try {
    const result = schema.safeParse(value, context);
    if (result.success) return { value: result.data };
    return { problems: result.error.issues.slice(0, MAX_PROBLEMS + 1).flatMap(problemsIn) };
  } catch (error) {
    // zod passes a list's issues as arguments, and some 100,000 of them overflow the stack.
    if (!(error instanceof RangeError && error.message.includes('call stack'))) throw error;
    if (!abortEarly) return check(value, schema, true);
    return { problems: [{ path: [], cause: 'a list has too many wrong entries to name them; try a few at first' }] };
  }
}

export function validate<Schema extends z.ZodType>(source: Source, schema: Schema): z.output<Schema> {
  const checked = check(source.value, schema, false);
  if ('value' in checked) return checked.value;
  const problems = new Problems();
  for (const { path, cause } of checked.problems) problems.add(source, path, cause);
  throw problems.toError();
}

/** Checks a value that came from no file, such as a flag. Errors start with `label`. */
export function parseValue<Schema extends z.ZodType>(value: unknown, schema: Schema, label: string): z.output<Schema> {
  return validate(labelled(value, label), schema);
}
