import { type Alias, isAlias, isMap, isNode, isScalar, isSeq, type Pair, type Scalar } from 'yaml';
import { InputError } from './input-error.ts';
import { type Excerpt, MAX_DEPTH, placeAt, TOO_DEEP } from './source.ts';
import { MAX_FILE_BYTES } from './text.ts';
import { shown } from './words.ts';

const MAX_VALUES = 2_000_000;
const ALIASES = 'cannot expand its YAML aliases';

export interface YamlOptions {
  /** A number that would print otherwise than it is written, such as 007 or 1.10, stays text: everywhere, or in these fields. */
  readonly keepNumerals?: boolean | readonly string[];
  /** The most characters that the keys and values may have with every alias written out. */
  readonly maxCharacters?: number;
}

/** A value, and how many levels of lists and objects it has. */
interface Nested {
  readonly value: unknown;
  readonly depth: number;
}

/** What each alias of an anchor adds to the document. */
interface Anchored extends Nested {
  readonly values: number;
  readonly characters: number;
}

const isObject = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/**
 * Turns parsed YAML into plain values, and visits each node once. The library's `toJS` converts a merged map again at
 * each use and searches the document for each alias, so a short text can keep it busy for hours.
 */
class ValueReader {
  readonly #excerpt: Excerpt;
  readonly #options: YamlOptions;
  /** Undefined while the anchor's own node is being read. */
  readonly #anchors = new Map<string, Anchored | undefined>();
  /** The size of the document so far, with every alias written out. */
  #values = 0;
  #characters = 0;
  #keepsNumerals: boolean;

  constructor(excerpt: Excerpt, options: YamlOptions) {
    this.#excerpt = excerpt;
    this.#options = options;
    this.#keepsNumerals = options.keepNumerals === true;
  }

  read(node: unknown): Nested {
    if (isAlias(node)) return this.#alias(node);
    const anchor = isNode(node) ? node.anchor : undefined;
    if (anchor === undefined) return this.#content(node);
    this.#anchors.set(anchor, undefined);
    const [values, characters] = [this.#values, this.#characters];
    const nested = this.#content(node);
    const anchored = { ...nested, values: this.#values - values, characters: this.#characters - characters };
    // An inner node may have taken the name since.
    this.#anchors.set(anchor, this.#anchors.get(anchor) ?? anchored);
    return nested;
  }

  #fail(node: unknown, cause: string): never {
    throw new InputError(`${placeAt(this.#excerpt, (isNode(node) && node.range?.[0]) || 0)}: ${cause}`);
  }

  #alias(node: Alias): Nested {
    const { maxCharacters = MAX_FILE_BYTES } = this.#options;
    const name = shown(`&${node.source}`);
    if (!this.#anchors.has(node.source)) this.#fail(node, `${ALIASES}: no anchor ${name} comes before this alias`);
    const anchored = this.#anchors.get(node.source) ?? this.#fail(node, `${TOO_DEEP}, since ${name} contains itself`);
    this.#values += anchored.values;
    this.#characters += anchored.characters;
    if (this.#values > MAX_VALUES) this.#fail(node, `${ALIASES}: it expands to more than ${MAX_VALUES} values`);
    if (this.#characters > maxCharacters)
      this.#fail(node, `${ALIASES}: it expands to more than ${maxCharacters} characters`);
    return anchored;
  }

  #content(node: unknown): Nested {
    this.#values++;
    this.#characters += 2;
    if (isMap(node)) return this.#map(node, node.items);
    if (isSeq(node)) {
      const items = node.items.map((item) => this.read(item));
      return { value: items.map(({ value }) => value), depth: this.#depthOf(node, items) };
    }
    const value = isScalar(node) ? this.#scalar(node) : null;
    if (typeof value === 'string') this.#characters += value.length;
    return { value, depth: 0 };
  }

  #scalar({ value, source }: Scalar): unknown {
    const isRespelt = this.#keepsNumerals && typeof value === 'number' && source !== String(value);
    return isRespelt || typeof value === 'symbol' ? source : value;
  }

  #map(node: unknown, pairs: readonly Pair[]): Nested {
    const fields = new Map<string, unknown>();
    const own = new Set<string>();
    const members = pairs.map(({ key, value }) => {
      const written = this.read(key);
      const member = this.#field(written.value, value);
      // A key counts by its characters alone.
      this.#values--;
      // The library gives the merge key "<<" a symbol as its value.
      if (isScalar(key) && typeof key.value === 'symbol') {
        this.#merge(key, member.value, fields);
        return { depth: member.depth - (Array.isArray(member.value) ? 2 : 1) };
      }
      if (written.depth > 0) this.#fail(key, 'expected the name of a field, but found a list or an object');
      const name = String(written.value ?? '');
      if (own.has(name)) this.#fail(key, 'this field is given twice');
      own.add(name);
      fields.set(name, member.value);
      return member;
    });
    return { value: Object.fromEntries(fields), depth: this.#depthOf(node, members) };
  }

  #field(name: unknown, node: unknown): Nested {
    const [{ keepNumerals }, outside] = [this.#options, this.#keepsNumerals];
    this.#keepsNumerals ||= Array.isArray(keepNumerals) && keepNumerals.includes(name);
    const nested = this.read(node);
    this.#keepsNumerals = outside;
    return nested;
  }

  #merge(key: Scalar, sources: unknown, fields: Map<string, unknown>): void {
    for (const source of [sources].flat()) {
      if (!isObject(source)) this.#fail(key, `"<<" merges objects, but found ${shown(source)}`);
      for (const [name, value] of Object.entries(source)) if (!fields.has(name)) fields.set(name, value);
    }
  }

  #depthOf(node: unknown, members: readonly Pick<Nested, 'depth'>[]): number {
    const depth = 1 + members.reduce((deepest, member) => Math.max(deepest, member.depth), 0);
    return depth > MAX_DEPTH ? this.#fail(node, TOO_DEEP) : depth;
  }
}

export function yamlValue(contents: unknown, excerpt: Excerpt, options: YamlOptions): unknown {
  return new ValueReader(excerpt, options).read(contents).value;
}
