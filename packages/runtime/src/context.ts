import { AsyncLocalStorage } from 'node:async_hooks';
import { randomUUID } from 'node:crypto';
import type { Signal } from './cancellation.ts';
import type { Phase, Statistics } from './statistics.ts';

/** What all the work for one request shares, without its being passed from call to call. */
export interface RequestContext {
  /** The same at every PCE that works on the request. */
  readonly id?: string;
  /** Who asked. Parties take turns at the pool. */
  readonly party?: string;
  readonly signal?: Signal;
  readonly statistics?: Statistics;
}

/** Nobody waits for the answer any longer, or its time is up. It is the reason of a request's signal. */
export class RequestCancelled extends Error {
  override readonly name = 'RequestCancelled';
}

const storage = new AsyncLocalStorage<{ context?: RequestContext }>();

/** The context ends with `work`, so a timer that the work leaves behind belongs to no request. */
export async function withinRequest<Result>(context: RequestContext, work: () => Promise<Result>): Promise<Result> {
  const holder: { context?: RequestContext } = { context };
  try {
    return await storage.run(holder, work);
  } finally {
    holder.context = undefined;
  }
}

export function currentRequest(): RequestContext | undefined {
  return storage.getStore()?.context;
}

/** Aborts when the request under way is cancelled. Undefined for work that must run to its end. */
export function currentSignal(): Signal | undefined {
  return currentRequest()?.signal;
}

/** It is random, so it says nothing of the domain where the request began. */
export function newRequestId(): string {
  const uuid = randomUUID();
  return uuid.slice(0, 8) + uuid.slice(-8);
}

export function isRequestId(text: string): boolean {
  return /^[0-9a-f]{16}$/.test(text);
}

export async function inPhase<Result>(phase: Phase, work: () => Promise<Result>): Promise<Result> {
  const [statistics, start] = [currentRequest()?.statistics, performance.now()];
  try {
    return await work();
  } finally {
    statistics?.time({ phase, ms: performance.now() - start });
  }
}
