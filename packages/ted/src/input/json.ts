import { type ParseErrorCode, printParseErrorCode, visit } from 'jsonc-parser';
import { InputError } from './input-error.ts';
import {
  describeProblem,
  type Excerpt,
  MAX_DEPTH,
  type Path,
  pastingHint,
  placeAt,
  type Source,
  TOO_DEEP,
} from './source.ts';
import { shown } from './words.ts';

const LENIENT = { allowTrailingComma: true } as const;

const SYNTAX_CAUSES: Readonly<Record<string, string>> = {
  InvalidSymbol: 'expected a number, or text in straight double quotes',
  InvalidNumberFormat: 'expected a number',
  PropertyNameExpected: 'expected a field name in double quotes',
  ValueExpected: 'expected a value',
  ColonExpected: 'expected ":"',
  CommaExpected: 'expected ","',
  CloseBraceExpected: 'expected "}"',
  CloseBracketExpected: 'expected "]"',
  EndOfFileExpected: 'expected nothing more',
  UnexpectedEndOfComment: 'expected the comment to end',
  UnexpectedEndOfString: 'expected a closing quote',
  UnexpectedEndOfNumber: 'expected more digits',
  InvalidUnicode: 'expected four hex digits after \\u',
  InvalidEscapeCharacter: 'expected a backslash to be written twice',
  InvalidCharacter: 'expected no tab or control character in text',
};

const [QUOTE, BACKSLASH, COLON, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\:[]{}');

/** In valid JSON, each colon outside a string follows one key. NaN if the text is nested too deeply. */
function keysWritten(text: string): number {
  let keys = 0;
  let depth = 0;
  let inString = false;
  for (let offset = 0; offset < text.length; offset++) {
    const code = text.charCodeAt(offset);
    if (code === QUOTE) inString = !inString;
    else if (code === BACKSLASH) offset++;
    else if (inString) continue;
    else if (code === COLON) keys++;
    else if (code === CLOSE_LIST || code === CLOSE_OBJECT) depth--;
    else if ((code === OPEN_LIST || code === OPEN_OBJECT) && ++depth > MAX_DEPTH) return Number.NaN;
  }
  return keys;
}

function keysKept(value: unknown): number {
  if (typeof value !== 'object' || value === null) return 0;
  const members = Array.isArray(value) ? value : Object.values(value);
  let keys = Array.isArray(value) ? 0 : members.length;
  for (const member of members) keys += keysKept(member);
  return keys;
}

/** Undefined where the careful parser must decide. `JSON.parse` drops a repeated key silently, so keys are counted. */
export function parseQuickly(text: string): unknown {
  const keys = keysWritten(text);
  if (Number.isNaN(keys)) return undefined;
  try {
    const value: unknown = JSON.parse(text);
    return keysKept(value) === keys ? value : undefined;
  } catch {
    return undefined;
  }
}

function syntaxCause(code: ParseErrorCode, token: string): string {
  const expected = SYNTAX_CAUSES[printParseErrorCode(code)] ?? 'expected a value';
  return `not valid JSON: ${expected}, but ${token ? `found ${shown(token.replace(/^"|"$/g, ''))}` : 'the text ends'}`;
}

/** Allows comments and trailing commas, and knows where each fault is. */
function parseCarefully(excerpt: Excerpt): unknown {
  const top: unknown[] = [];
  const open: object[] = [top];
  let key = '';
  const fail = (offset: number, path: Path, cause: string): never => {
    throw new InputError(describeProblem(placeAt(excerpt, offset), path, cause));
  };
  const put = (value: unknown): void => {
    const parent = open[open.length - 1];
    if (Array.isArray(parent)) parent.push(value);
    // Assignment would take the key "__proto__" for the prototype.
    else Object.defineProperty(parent, key, { value, enumerable: true, writable: true, configurable: true });
  };
  const begin = (container: object, offset: number): void => {
    if (open.length > MAX_DEPTH) fail(offset, [], TOO_DEEP);
    put(container);
    open.push(container);
  };
  visit(
    excerpt.text,
    {
      onObjectBegin: (offset) => begin({}, offset),
      onArrayBegin: (offset) => begin([], offset),
      onObjectEnd: () => open.pop(),
      onArrayEnd: () => open.pop(),
      onLiteralValue: put,
      onObjectProperty: (name, offset, _length, _line, _column, pathOf) => {
        if (Object.hasOwn(open[open.length - 1], name)) fail(offset, [...pathOf(), name], 'this field is given twice');
        key = name;
      },
      onError: (code, offset, length) =>
        fail(offset, [], syntaxCause(code, excerpt.text.slice(offset, offset + length)) + pastingHint(excerpt, offset)),
    },
    LENIENT,
  );
  return top[0];
}

/** One pass finds every path, and builds no tree. A field's place is that of its key. */
function offsetsOf(text: string, paths: readonly Path[]): number[] {
  const offsets = paths.map(() => 0);
  const reach = (here: Path, offset: number): boolean => {
    let wanted = false;
    for (const [index, path] of paths.entries()) {
      if (!here.every((step, depth) => step === path[depth])) continue;
      wanted = true;
      if (offset >= 0) offsets[index] = offset;
    }
    return wanted;
  };
  const onValue = (offset: number, _length: number, _line: number, _column: number, pathOf: () => Path): boolean => {
    const here = pathOf();
    return reach(here, typeof here.at(-1) === 'string' ? -1 : offset);
  };
  visit(
    text,
    {
      onObjectBegin: onValue,
      onArrayBegin: onValue,
      // The scanner resumes after a skipped part only if it has these to call.
      onObjectEnd: () => undefined,
      onArrayEnd: () => undefined,
      onLiteralValue: (_value, ...place) => onValue(...place),
      onObjectProperty: (name, offset, _length, _line, _column, pathOf) => reach([...pathOf(), name], offset),
    },
    LENIENT,
  );
  return offsets;
}

export function parseJson(excerpt: Excerpt): Source {
  return {
    value: parseQuickly(excerpt.text) ?? parseCarefully(excerpt),
    placesOf: (paths) => offsetsOf(excerpt.text, paths).map((offset) => placeAt(excerpt, offset)),
  };
}
