import { Composer, type CST, type Document, isMap, isNode, isScalar, isSeq, Lexer, Parser, type Tags } from 'yaml';
import { InputError } from './input-error.ts';
import { type Excerpt, MAX_DEPTH, type Path, pastingHint, placeAt, type Source, TOO_DEEP } from './source.ts';
import { type YamlOptions, yamlValue } from './yaml-value.ts';

/** The parser needs about a hundred times the text's size in memory. */
const MAX_MEBIBYTES = 4;

/** Beside the open lists and maps, the parser's stack holds the document and a scalar. */
const MAX_STACK = MAX_DEPTH + 2;

const COMPOSING = {
  merge: true,
  logLevel: 'error',
  // The library's check takes quadratic time, so `yamlValue` makes its own.
  uniqueKeys: false,
  // Only the types that JSON has: no sets, dates or bytes.
  resolveKnownTags: false,
  customTags: (tags: Tags): Tags =>
    tags.filter((tag) => typeof tag === 'string' || !/:(binary|omap|pairs|set|timestamp)$/.test(tag.tag)),
} as const;

/** A field's place is that of its key. */
function offsetOf(document: Document, path: Path): number {
  let node: unknown = document.contents;
  let offset = document.contents?.range?.[0] ?? 0;
  for (const step of path) {
    const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && String(key.value) === step) : undefined;
    node = isSeq(node) && typeof step === 'number' ? node.items[step] : pair?.value;
    const mark = pair?.key ?? node;
    if (isNode(mark) && mark.range) offset = mark.range[0];
  }
  return offset;
}

/**
 * Stops at the first token that is nested too deeply. The library recurses once for each level, and a stack that
 * overflows while V8 compiles a regular expression aborts the process.
 */
function* tokensOf(excerpt: Excerpt): Generator<CST.Token> {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(excerpt.text)) {
    const { offset } = parser;
    for (const token of parser.next(lexeme)) {
      yield token;
      if (token.type === 'error') return;
    }
    if (parser.stack.length > MAX_STACK) throw new InputError(`${placeAt(excerpt, offset)}: ${TOO_DEEP}`);
  }
  yield* parser.end();
}

/** The library makes an Error of every fault, which may be every character. Their stack traces would take minutes. */
function firstDocuments(excerpt: Excerpt): [Document.Parsed, Document.Parsed | undefined] {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    const [first, second] = new Composer(COMPOSING).compose(tokensOf(excerpt), true, excerpt.text.length);
    return [first, second];
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

function documentOf(excerpt: Excerpt): Document {
  const [document, second] = firstDocuments(excerpt);
  // Later syntax errors mostly follow from the first.
  if (document.errors.length > 0) {
    const [{ message, pos }] = document.errors;
    const cause = message + pastingHint(excerpt, pos[0]);
    throw new InputError(`${placeAt(excerpt, pos[0])}: not valid YAML: ${cause}`);
  }
  if (second)
    throw new InputError(
      `${placeAt(excerpt, second.range[0])}: a second YAML document starts here; a file holds only one`,
    );
  return document;
}

export function parseYaml(excerpt: Excerpt, options: YamlOptions): Source {
  const { file, text } = excerpt;
  if (text.length > MAX_MEBIBYTES * 2 ** 20) {
    throw new InputError(`${file}: is larger than the limit of ${MAX_MEBIBYTES} MiB for YAML; write it as JSON`);
  }
  const document = documentOf(excerpt);
  return {
    value: yamlValue(document.contents, excerpt, options),
    placesOf: (paths) => paths.map((path) => placeAt(excerpt, offsetOf(document, path))),
  };
}
