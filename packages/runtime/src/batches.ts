import { type ErrorCode, type PathRequest, PcepError, type SynchronisedSet, type Tlv } from '@hpce/pcep';
import type { Cancel, Clock } from '@hpce/transport';
import { obtain } from './collections.ts';

/** RFC 5440, appendix B. */
const SYNC_TIMER_MS = 60_000;
const MAX_WAITING_SETS = 256;

/** One request, the members of an SVEC in its order, or the requests of one message that share an association. */
export interface Batch {
  readonly requests: readonly PathRequest[];
  readonly set?: SynchronisedSet;
}

interface WaitingSet {
  readonly set: SynchronisedSet;
  readonly ids: ReadonlySet<number>;
  readonly members: Map<number, PathRequest>;
  readonly cancelTimer: Cancel;
}

export interface SetOptions {
  readonly clock: Clock;
  /** How many requests the sets that wait may name together. */
  readonly room: () => number;
  readonly refuse: (requests: readonly PathRequest[], code: ErrorCode, tlvs: Tlv[]) => void;
}

/** Sorts one session's requests into batches, and keeps an SVEC until all its members have come. */
export class Batches {
  readonly #options: SetOptions;
  readonly #sets = new Set<WaitingSet>();

  constructor(options: SetOptions) {
    this.#options = options;
  }

  /** The batches that one message completes. `refused` has the ids of its faulty requests. */
  take(items: readonly PathRequest[], sets: readonly SynchronisedSet[], refused: readonly number[]): Batch[] {
    if (items.length === 1 && sets.length + this.#sets.size === 0) return [{ requests: items }];
    for (const set of sets) if (set.svec.requestIds.length > 0) this.#await(set);
    const setsOf = new Map<number, WaitingSet[]>();
    for (const waiting of this.#sets) for (const id of waiting.ids) obtain(setsOf, id, () => []).push(waiting);
    for (const request of items)
      for (const { members } of setsOf.get(request.rp.requestId) ?? []) members.set(request.rp.requestId, request);
    const alone = items.filter(({ rp }) => !setsOf.has(rp.requestId));
    const batches = byAssociation(alone).map((requests): Batch => ({ requests }));
    const overlapping = new Set([...setsOf.values()].filter(({ length }) => length > 1).flat());
    const broken = new Set(refused.flatMap((id) => setsOf.get(id) ?? []));
    let [kept, room] = [0, this.#options.room()];
    for (const waiting of [...this.#sets]) {
      const { set, ids, members } = waiting;
      if (overlapping.has(waiting)) this.#drop(waiting, PcepError.UnsupportedParameter);
      else if (broken.has(waiting)) this.#drop(waiting);
      else if (members.size === ids.size) {
        this.#forget(waiting);
        batches.push({ requests: [...ids].flatMap((id) => members.get(id) ?? []), set });
      } else if (kept >= MAX_WAITING_SETS || ids.size > room) this.#drop(waiting);
      else [kept, room] = [kept + 1, room - ids.size];
    }
    return batches;
  }

  cancel(requestId: number): void {
    for (const waiting of this.#sets) if (waiting.members.delete(requestId)) this.#drop(waiting);
  }

  close(): void {
    for (const waiting of this.#sets) this.#forget(waiting);
  }

  #await(set: SynchronisedSet): void {
    const waiting: WaitingSet = {
      set,
      ids: new Set(set.svec.requestIds),
      members: new Map(),
      cancelTimer: this.#options.clock.after(SYNC_TIMER_MS, () => this.#drop(waiting)),
    };
    this.#sets.add(waiting);
  }

  #forget(waiting: WaitingSet): void {
    waiting.cancelTimer();
    this.#sets.delete(waiting);
  }

  /** RFC 5440, 7.13.3: one member that fails cancels the set. */
  #drop(waiting: WaitingSet, code?: ErrorCode): void {
    this.#forget(waiting);
    const missing = code ? [] : [...waiting.ids].filter((id) => !waiting.members.has(id));
    const tlvs = missing.slice(0, 1024).map((requestId): Tlv => ({ kind: 'req-missing', requestId }));
    this.#options.refuse([...waiting.members.values()], code ?? PcepError.SynchronisedRequestMissing, tlvs);
  }
}

/** Requests that are tied by association groups, directly or through others, can only be computed together. */
function byAssociation(requests: readonly PathRequest[]): PathRequest[][] {
  const leaders = requests.map((_, index) => index);
  const leaderOf = (start: number): number => {
    let index = start;
    while (leaders[index] !== index) index = leaders[index] = leaders[leaders[index]];
    return index;
  };
  const firstIn = new Map<string, number>();
  for (const [index, request] of requests.entries())
    for (const group of groupsOf(request)) leaders[leaderOf(index)] = leaderOf(obtain(firstIn, group, () => index));
  const batches = new Map<number, PathRequest[]>();
  for (const [index, request] of requests.entries()) obtain(batches, leaderOf(index), () => []).push(request);
  return [...batches.values()];
}

function groupsOf(request: PathRequest): string[] {
  const associations = request.kind === 'key-expansion' ? [] : request.associations;
  return associations.map(
    ({ associationType, associationId, source }) => `${associationType} ${associationId} ${source}`,
  );
}
