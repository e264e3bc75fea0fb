import { stripVTControlCharacters } from 'node:util';
import { InputError } from '../input/input-error.ts';
import type { Srgb } from '../sids.ts';

export const MAX_NODES = 1_000_000;
const MAX_LINKS = 2_000_000;

/** A node or a link with its attributes, named and spelt as in the file. */
export interface Row {
  readonly line: number;
  readonly values: Map<string, string>;
}

export interface NodeRow extends Row {
  readonly key: string;
  /** A link list describes a node again with each of its links. */
  readonly repeats?: Row[];
}

export interface LinkRow extends Row {
  readonly from: string;
  readonly to: string;
  /** Undefined where the file does not say. */
  readonly directed?: boolean;
}

/** What the formats with free attributes hold, before those get a meaning. */
export interface Tables {
  readonly name?: string;
  readonly nodes: readonly NodeRow[];
  readonly links: readonly LinkRow[];
  /** Set for text that people type, whose numbers follow a locale. */
  readonly delimiter?: string;
}

export interface GraphNode {
  readonly name?: string;
  readonly id?: string;
  readonly lat?: number;
  readonly lon?: number;
  readonly as?: number;
  /** The name of its operator. */
  readonly network?: string;
  /** Its value of the attribute that the user splits by. */
  readonly group?: string;
  readonly description?: string;
  readonly addresses?: readonly string[];
  readonly sid?: number;
}

/** The ends are indexes of nodes. The other fields are those of a domain file, and the length. */
export interface GraphLink {
  readonly from: number;
  readonly to: number;
  readonly oneWay?: boolean;
  readonly km?: number;
  readonly lan?: string;
  readonly metric?: number;
  readonly igpMetric?: number;
  readonly delayUs?: number;
  readonly bandwidth?: number;
  readonly adminGroups?: number;
  readonly srlgs?: readonly number[];
  readonly fromAddress?: string;
  readonly toAddress?: string;
  readonly fromInterface?: number;
  readonly toInterface?: number;
  readonly fromSid?: number;
  readonly toSid?: number;
}

export interface Graph {
  readonly name?: string;
  readonly nodes: readonly GraphNode[];
  readonly links: readonly GraphLink[];
  /** The AS of the nodes that state none. */
  readonly as?: number;
  /** Only the neighbours' nodes state an AS. */
  readonly homeIsUnmarked?: boolean;
  readonly srgb?: Srgb;
  /** Of a Steiner problem, with the root first. */
  readonly terminals?: readonly number[];
}

/** The file that is being imported, and what has been assumed about it. */
export class Reading {
  readonly file: string;
  readonly text: string;
  readonly notes: string[] = [];

  constructor(file: string, text: string) {
    this.file = file;
    this.text = text;
  }

  assume(note: string): void {
    if (!this.notes.includes(note)) this.notes.push(note);
  }

  /** Says nothing of a count of zero. */
  assumeOf(count: number, noun: string, note: string): void {
    if (count > 0) this.assume(`${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'} ${note}`);
  }

  fail(line: number | undefined, cause: string): never {
    throw new InputError(`${this.file}${line === undefined ? '' : `:${line}`}: ${cause}`);
  }

  checkSize(nodes: number, links: number): void {
    if (nodes > MAX_NODES) this.fail(undefined, `has more nodes than the limit of ${MAX_NODES}`);
    if (links > MAX_LINKS) this.fail(undefined, `has more links than the limit of ${MAX_LINKS}`);
  }
}

export function append<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}

/** Text on one line, and composed. A run of accents is cut, since to compose it takes quadratic time. */
export function tidyText(text: string): string {
  return stripVTControlCharacters(text)
    .replace(/(\p{M}{30})\p{M}+/gu, '$1')
    .normalize()
    .replace(/\p{Cs}/gu, '\ufffd')
    .replace(/[\u200b\u2060\ufeff]/g, '')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim();
}

/** Text as a domain file's names must be: tidy, and no longer than 255 characters. */
export function tidyName(text: string | undefined): string | undefined {
  const name = tidyText(text ?? '').slice(0, 255);
  return name.replace(/\p{Cs}$/u, '') || undefined;
}
