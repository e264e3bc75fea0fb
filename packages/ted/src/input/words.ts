import { distance } from 'fastest-levenshtein';

const LONGEST_SHOWN = 60;

/** Controls, line separators, and the marks that reorder or hide text. */
const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}\u200b\u2060\ufeff]/gu;

/** The text with everything that a terminal would obey written as an escape. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function shortened(text: string): string {
  return text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN)}…` : text;
}

/** A user's value as an error message shows it. */
export function shown(value: unknown): string {
  if (typeof value === 'string') return `"${shortened(value)}"`;
  if (value === null) return 'nothing';
  if (typeof value === 'object') return Array.isArray(value) ? 'a list' : 'an object';
  return String(value);
}

export function folded(word: string): string {
  return word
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

/** The end of a message that suggests a candidate, or nothing. */
export function didYouMean(word: string, candidates: Iterable<string>): string {
  const suggestion = closest(word, candidates);
  return suggestion === undefined ? '' : `; did you mean ${shown(suggestion)}?`;
}
