import { z } from 'zod';
import { MAX_PROBLEMS } from './input-error.ts';
import { labelled, Problems, type Source } from './source.ts';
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

export function validate<Schema extends z.ZodType>(source: Source, schema: Schema): z.output<Schema> {
  const result = schema.safeParse(source.value, { error: causeOf });
  if (result.success) return result.data;
  const problems = new Problems();
  for (const issue of result.error.issues) {
    if (issue.code === 'unrecognized_keys') {
      const causes = issue.message.split('\n');
      for (const [index, key] of issue.keys.entries()) {
        problems.add(source, [...issue.path, key], causes[index] ?? issue.message);
      }
    } else {
      problems.add(source, issue.path, issue.message);
    }
  }
  throw problems.toError();
}

/** Checks a value that came from no file, such as a flag or an HTTP body. Errors start with `label`. */
export function parseValue<Schema extends z.ZodType>(value: unknown, schema: Schema, label: string): z.output<Schema> {
  return validate(labelled(value, label), schema);
}
