import { isUp } from '../model/lsp.ts';
import { type Condition, isResting } from './condition.ts';

/** A router reports an LSP down for a moment when it moves it. */
const DOWN_FOR_MS = 2000;
const SIGNALLING_MS = 30_000;

/** What the PCE remembers of one leg between passes. None of it is stored. */
export class Watch {
  failure: string | undefined;
  breach: string | undefined;
  isOverdue = false;
  isCutOff = false;
  #troubledSince: number | undefined;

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

  /** The router has taken a route. */
  restart(): void {
    this.#troubledSince = undefined;
    this.breach = undefined;
    this.isCutOff = false;
  }
}
