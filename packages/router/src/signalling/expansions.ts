import type { Igp } from '../igp.ts';
import type { PathKey, Route } from '../route.ts';
import { type RsvpCode, RsvpError } from '../rsvp/message.ts';
import type { Branch, Task } from './state.ts';

export type Expansion = { readonly segment: Route } | { readonly failure: RsvpCode };

/** Asks the PCE that owns the key. It may answer before it returns. */
export type AskPce = (key: PathKey, answer: (expansion: Expansion) => void) => void;

interface Entry {
  readonly users: Set<Branch>;
  result?: Expansion;
}

/** The path keys that this router has had expanded (RFC 5553, 3.1). Each is kept while some branch uses it. */
export class Expansions {
  readonly #entries = new Map<string, Entry>();
  readonly #used = new Map<Branch, string>();
  readonly #igp: Igp;
  readonly #ask: AskPce;
  readonly #schedule: (task: Task) => void;

  constructor(igp: Igp, ask: AskPce, schedule: (task: Task) => void) {
    this.#igp = igp;
    this.#ask = ask;
    this.#schedule = schedule;
  }

  get keys(): string[] {
    return [...this.#entries.keys()];
  }

  /** The segment from this router to `end`. Undefined while the PCE has not answered; then the branch is woken. */
  expand(key: PathKey, end: string, branch: Branch): Expansion | undefined {
    const text = `${key.key} of ${key.pceId}`;
    const fits = (segment: Route | undefined): boolean =>
      segment?.[0]?.node === this.#igp.self.id && segment.length > 1 && !segment[1].key && segment.at(-1)?.node === end;
    if (this.#used.get(branch) !== text) this.release(branch);
    this.#used.set(branch, text);
    const known = this.#entries.get(text);
    const entry = known ?? { users: new Set<Branch>() };
    entry.users.add(branch);
    if (!known) {
      this.#entries.set(text, entry);
      const segment = this.#igp.areas.map(({ keys }) => keys.segment(key)).find(fits);
      if (segment) entry.result = { segment };
      else
        this.#ask(key, (result) =>
          this.#settle(entry, 'segment' in result ? { segment: this.#igp.resolve(result.segment) } : result),
        );
    }
    const { result } = entry;
    return result && 'segment' in result && !fits(result.segment) ? { failure: RsvpError.UnknownKey } : result;
  }

  release(branch: Branch): void {
    const text = this.#used.get(branch);
    if (text === undefined) return;
    this.#used.delete(branch);
    const users = this.#entries.get(text)?.users;
    if (users?.delete(branch) && users.size === 0) this.#entries.delete(text);
  }

  /** Asks again for the keys that could not be expanded. */
  retry(): void {
    for (const [text, { result, users }] of this.#entries) {
      if (!result || 'segment' in result) continue;
      this.#entries.delete(text);
      for (const user of users) this.#schedule(user);
    }
  }

  #settle(entry: Entry, result: Expansion): void {
    entry.result = result;
    for (const user of entry.users) this.#schedule(user);
  }
}
