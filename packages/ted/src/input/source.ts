import { InputError, MAX_PROBLEMS } from './input-error.ts';
import { shortened } from './words.ts';

export const MAX_DEPTH = 32;
export const TOO_DEEP = `nested more than ${MAX_DEPTH} levels deep`;

/** The keys and indexes that lead to a value. */
export type Path = readonly PropertyKey[];

/** A document that is parsed but not yet checked. */
export interface Source {
  readonly value: unknown;
  /** That of a whole file. */
  readonly text?: string;
  /** For each path, `file:line:column` of that value, or of the nearest one around it. It may be slow. */
  placesOf(paths: readonly Path[]): string[];
}

/** Text from a file, which starts on `firstLine` of it. */
export interface Excerpt {
  readonly file: string;
  readonly text: string;
  readonly firstLine: number;
}

export function placeAt({ file, text, firstLine }: Excerpt, offset: number): string {
  let line = firstLine;
  let lineStart = 0;
  for (let end = text.indexOf('\n'); end !== -1 && end < offset; end = text.indexOf('\n', lineStart)) {
    line++;
    lineStart = end + 1;
  }
  return `${file}:${line}:${offset - lineStart + 1}`;
}

/** The end of a syntax error's message, where its line shows signs of having been copied from a web page. */
export function pastingHint({ text }: Excerpt, offset: number): string {
  const [line] = text.slice(text.lastIndexOf('\n', offset) + 1).split('\n', 1);
  if (line.startsWith('```')) return '; remove the Markdown fence';
  return line.includes('\u00a0') ? '; this line has a no-break space, where a plain one may be needed' : '';
}

/** A value that came from no file. */
export function labelled(value: unknown, label: string): Source {
  return { value, placesOf: (paths) => paths.map(() => label) };
}

export function describeProblem(place: string, path: Path, cause: string): string {
  const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${shortened(String(step))}`));
  return path.length === 0 ? `${place}: ${cause}` : `${place}: ${steps.join('').replace(/^\./, '')}: ${cause}`;
}

/** Gathers problems to report them together. It throws as soon as it has more than an error shows. */
export class Problems {
  readonly #found = new Map<Source, { path: Path; cause: string }[]>();
  #count = 0;

  add(source: Source, path: Path, cause: string): void {
    this.#found.set(source, [...(this.#found.get(source) ?? []), { path, cause }]);
    if (++this.#count > MAX_PROBLEMS) throw this.toError();
  }

  throwIfAny(): void {
    if (this.#count > 0) throw this.toError();
  }

  toError(): InputError {
    return new InputError(
      [...this.#found].flatMap(([source, found]) => {
        const places = source.placesOf(found.map(({ path }) => path));
        return found.map(({ path, cause }, index) => describeProblem(places[index], path, cause));
      }),
    );
  }
}
