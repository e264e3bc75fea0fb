import { distance } from 'fastest-levenshtein';

const LONGEST_SHOWN = 60;
const MOST_LISTED = 6;

/** Controls, line separators, halves of surrogate pairs, and the marks that reorder or hide text. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}\u200b\u2060\ufeff]/gu;

/** The text with everything that a terminal would obey written as an escape. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function shortened(text: string): string {
  return text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN).replace(/\p{Cs}$/u, '')}…` : text;
}

/** A user's value as an error message shows it. */
export function shown(value: unknown): string {
  if (typeof value === 'string') return `"${shortened(value)}"`;
  if (value === null) return 'nothing';
  if (typeof value === 'object') return Array.isArray(value) ? 'a list' : 'an object';
  return String(value);
}

/** The first few, and how many more there are. */
export function listed(items: readonly string[]): string {
  if (items.length <= MOST_LISTED + 1) return items.join(', ');
  return `${items.slice(0, MOST_LISTED).join(', ')} and ${items.length - MOST_LISTED} more`;
}

/** The start of a text that is far longer than any name. To normalise a run of accents takes quadratic time. */
export function nameSized(text: string): string {
  return text.slice(0, 2048);
}

export function folded(word: string): string {
  return nameSized(word)
    .normalize('NFD')
    .replace(/[\p{M}\s_-]/gu, '')
    .toLowerCase();
}

/** The candidate that `word` most likely misspells, if any is near enough. Case, accents and separators are free. */
export function closest(word: string, candidates: Iterable<string>): string | undefined {
  const wanted = folded(word);
  let best: string | undefined;
  let tooFar = Math.min(3, Math.ceil(wanted.length / 3)) + 1;
  for (const candidate of candidates) {
    const offered = folded(candidate);
    if (Math.abs(offered.length - wanted.length) >= tooFar) continue;
    const edits = distance(wanted, offered);
    if (edits < tooFar && edits < Math.max(wanted.length, 1)) [best, tooFar] = [candidate, edits];
  }
  return best;
}

/** The candidates that contain `word`, are part of it, or start as it does. The nearest comes first. */
export function partlyAlike(word: string, candidates: readonly string[]): string[] {
  const wanted = folded(word);
  const isAlike = (offered: string): boolean =>
    Math.min(wanted.length, offered.length) >= 3 &&
    (offered.includes(wanted) || wanted.includes(offered) || offered.startsWith(wanted.slice(0, 4)));
  return candidates
    .filter((candidate) => isAlike(folded(candidate)))
    .sort((a, b) => distance(wanted, folded(a)) - distance(wanted, folded(b)));
}

/** The end of a message that suggests a candidate, or nothing. */
export function didYouMean(word: string, candidates: Iterable<string>): string {
  const suggestion = closest(word, candidates);
  return suggestion === undefined ? '' : `; did you mean ${shown(suggestion)}?`;
}
