import { isUp } from '../model/lsp.ts';
import { type Condition, isResting } from './condition.ts';

/** A router reports an LSP down for a moment when it moves it. */
const DOWN_FOR_MS = 2000;
const SIGNALLING_MS = 30_000;
/** A router that has taken the same update this often to no effect gets it only once in a long while. */
const MOST_REPEATS = 3;
const REPEAT_EVERY_MS = 3_600_000;
/** An LSP that has needed nothing for this long starts with a new count. */
const SOUND_FOR_MS = 180_000;

/** What the PCE remembers of one leg between passes. None of it is stored. */
export class Watch {
  failure: string | undefined;
  breach: string | undefined;
  isOverdue = false;
  isCutOff = false;
  #troubledSince: number | undefined;
  #repeats = 0;
  #repeatedAt = 0;
  #soundSince: number | undefined;

  /** How much longer the router may take to bring the LSP up; undefined if it is not waited for. */
  patienceMs(condition: Condition, now: number): number | undefined {
    const { lsp } = condition;
    if (!lsp || lsp.stale || isResting(condition) || (isUp(lsp) && lsp.downLeaves.length === 0)) {
      this.#troubledSince = undefined;
      this.isOverdue = false;
      return undefined;
    }
    this.#troubledSince ??= now;
    const left = Math.max(0, this.#troubledSince + (lsp.state === 'going-up' ? SIGNALLING_MS : DOWN_FOR_MS) - now);
    this.isOverdue ||= left === 0;
    return left;
  }

  get hasRepeated(): boolean {
    return this.#repeats > 0;
  }

  /** How long an update that only repeats the last one must wait. */
  repeatDelayMs(now: number): number {
    return this.#repeats < MOST_REPEATS ? 0 : Math.max(0, this.#repeatedAt + REPEAT_EVERY_MS - now);
  }

  noteUpdate(isRepeat: boolean, now: number): void {
    this.#repeats = isRepeat ? this.#repeats + 1 : 0;
    this.#repeatedAt = now;
  }

  noteSoundness(isSound: boolean, now: number): void {
    if (now - (this.#soundSince ?? now) >= SOUND_FOR_MS) this.#repeats = 0;
    this.#soundSince = isSound ? (this.#soundSince ?? now) : undefined;
  }

  /** The router has taken a route. */
  restart(): void {
    this.#troubledSince = undefined;
    this.breach = undefined;
    this.isCutOff = false;
  }
}
