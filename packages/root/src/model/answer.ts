import type { Constraints, Measure } from './constraints.ts';
import type { DomainId } from './domain-tree.ts';
import type { Diversity, Procedure } from './request.ts';
import type { Route } from './route.ts';

/** Why a leaf has no route. */
export const CAUSES = [
  'no-path',
  'unknown-source',
  'unknown-destination',
  'not-in-named-domain',
  'outside-domain-tree',
  'pce-unavailable',
  'child-silent',
  'chain-unavailable',
  'key-unknown',
  'no-resources',
  'not-disjoint',
] as const;
export type Cause = (typeof CAUSES)[number];

/** A PCE could not be asked or did not answer, so it is not known whether there is a path. */
export function isSilence(cause: Cause): boolean {
  return cause === 'pce-unavailable' || cause === 'child-silent' || cause === 'chain-unavailable';
}

/** It shares its cause with silence, as released programs expect, though no PCE was asked and asking again cannot help. */
export const NOBODY_TO_ASK = {
  cause: 'pce-unavailable',
  reason: 'it is in another domain, and there is neither a parent PCE nor a domain tree',
} as const;

/** A PCE that was silent, or that refused its part of a computation. */
export interface Unanswered {
  /** Absent for the parent. */
  readonly domain?: DomainId;
  readonly cause: Cause;
  readonly reason: string;
}

const MOST_REASONS = 4;

/** The distinct reasons as one text of bounded length. */
export function listReasons(all: readonly { readonly reason: string }[]): string {
  const reasons = [...new Set(all.map(({ reason }) => reason))];
  const more = reasons.length > MOST_REASONS ? [`and ${reasons.length - MOST_REASONS} more`] : [];
  return [...reasons.slice(0, MOST_REASONS), ...more].join('; ');
}

export interface Unreachable {
  readonly leaves: readonly string[];
  readonly cause: Cause;
  /** The cause in words. It names nothing interior to a domain. */
  readonly reason: string;
}

/** How far from the best a stage of the computation can be. */
export interface Proof {
  /** The core tree among all PathSets, the tree on the domains' summaries, or the forests for the chosen crossings. */
  readonly of: 'core' | 'summaries' | 'forests';
  /** The cost is at most this fraction above the lower bound: 0 is optimal. Absent where there is no bound. */
  readonly gap?: number;
}

export interface DomainUse {
  readonly domain: DomainId;
  readonly name: string;
  /** Where the tree enters it, or starts in it. */
  readonly entries: readonly string[];
  /** How many segments and inter-domain links it offered. */
  readonly offered: number;
}

/** How an answer was found. */
export interface Report {
  readonly procedure?: Procedure;
  readonly coreCost?: number;
  readonly pathSets?: number;
  /** The domains that capped their VSPT or sent a coarse summary, so that cheaper crossings may exist. */
  readonly trimmedBy: readonly DomainId[];
  readonly domains: readonly DomainUse[];
  readonly proofs: readonly Proof[];
}

export interface MeasuredValue extends Measure {
  readonly value: number;
}

export interface Answer {
  /** One for each leaf that is reached, from the source. */
  readonly routes: readonly Route[];
  /** In place of routes, for a request that asks only for the domains. */
  readonly sequences?: readonly (readonly DomainId[])[];
  /** The sum of the request's metric over all links. */
  readonly cost: number;
  readonly values: readonly MeasuredValue[];
  readonly unreachable: readonly Unreachable[];
  /** The PCEs without which it was computed. With them it might reach more leaves, or cost less. */
  readonly unanswered?: readonly Unanswered[];
  /** The constraints that stand between the source and the unreachable leaves. */
  readonly unmet?: Constraints;
  /** In the second answer of a pair: for each route, the ways in which it is disjoint from its counterpart. */
  readonly disjoint?: readonly (readonly Diversity[])[];
  /** For a co-routed request, the same path backwards. */
  readonly reverse?: { readonly route: Route; readonly cost: number };
  readonly report?: Report;
}

/** Nothing can be served. Thrown inside a computation, it becomes the answer. */
export class NoPathError extends Error {
  override readonly name = 'NoPathError';
  override readonly cause: Cause;

  constructor(cause: Cause, reason: string) {
    super(reason);
    this.cause = cause;
  }
}

export function noPath(leaves: readonly string[], cause: Cause, reason: string): Answer {
  return { routes: [], cost: 0, values: [], unreachable: [{ leaves, cause, reason }] };
}

export function unreachableLeaves(answer: Answer): string[] {
  return answer.unreachable.flatMap(({ leaves }) => leaves);
}

/** The leaves to which the PCEs know that there is no path. */
export function blockedLeaves({ unreachable }: Answer): string[] {
  return unreachable.filter(({ cause }) => cause === 'no-path').flatMap(({ leaves }) => leaves);
}
