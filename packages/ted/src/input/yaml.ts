import { type Document, isMap, isNode, isScalar, isSeq, parseDocument, visit, type YAMLError } from 'yaml';
import { InputError } from './input-error.ts';
import { type Excerpt, MAX_DEPTH, type Path, pastingHint, placeAt, type Source, TOO_DEEP } from './source.ts';

/** The parser needs about a hundred times the text's size in memory. */
const MAX_MEBIBYTES = 4;
const MAX_ALIAS_USES = 10_000;
const MAX_VALUES = 2_000_000;

const SYNTAX_CAUSES: Readonly<Record<string, string>> = {
  DUPLICATE_KEY: 'this field is given twice',
  MULTIPLE_DOCS: 'a second YAML document starts here; a file holds only one',
  RESOURCE_EXHAUSTION: TOO_DEEP,
};

export interface YamlOptions {
  /** A number that would print otherwise than it is written, such as 007 or 1.10, stays text. */
  readonly keepNumerals?: boolean;
}

function restoreNumerals(document: Document): void {
  visit(document, {
    Scalar(_key, node): void {
      if (typeof node.value === 'number' && node.source !== String(node.value)) node.value = node.source;
    },
  });
}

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

/** Aliases can make a short text stand for a huge or endless value. */
function checkExpansion(root: unknown, file: string): void {
  let values = 0;
  const walk = (value: unknown, depth: number): void => {
    if (++values > MAX_VALUES) throw new InputError(`${file}: expands to more than ${MAX_VALUES} values`);
    if (typeof value !== 'object' || value === null) return;
    if (depth === MAX_DEPTH) throw new InputError(`${file}: ${TOO_DEEP}`);
    for (const member of Object.values(value)) walk(member, depth + 1);
  };
  walk(root, 0);
}

function expand(document: Document, file: string): unknown {
  try {
    return document.toJS({ maxAliasCount: MAX_ALIAS_USES });
  } catch (error) {
    if (!(error instanceof Error)) throw error;
    throw new InputError(`${file}: cannot expand its YAML aliases: ${error.message}`);
  }
}

function syntaxError(excerpt: Excerpt, { code, message, pos }: YAMLError): InputError {
  const cause = SYNTAX_CAUSES[code] ?? `not valid YAML: ${message}${pastingHint(excerpt, pos[0])}`;
  return new InputError(`${placeAt(excerpt, pos[0])}: ${cause}`);
}

export function parseYaml(excerpt: Excerpt, { keepNumerals }: YamlOptions): Source {
  const { file, text } = excerpt;
  if (text.length > MAX_MEBIBYTES * 2 ** 20) {
    throw new InputError(`${file}: is larger than the limit of ${MAX_MEBIBYTES} MiB for YAML; write it as JSON`);
  }
  const document = parseDocument(text, { merge: true, prettyErrors: false, logLevel: 'error' });
  // Later syntax errors mostly follow from the first.
  if (document.errors.length > 0) throw syntaxError(excerpt, document.errors[0]);
  if (keepNumerals) restoreNumerals(document);
  const value = expand(document, file);
  checkExpansion(value, file);
  return { value, placesOf: (paths) => paths.map((path) => placeAt(excerpt, offsetOf(document, path))) };
}
