import {
  type Answer,
  admitP2mp,
  allLeaves,
  type Diversity,
  type DomainId,
  endOf,
  failedAnswer,
  freeLeaves,
  isSilence,
  NoPathError,
  type P2mpPolicy,
  type PairRequest,
  type PathRequest,
  type PathService,
  type Root,
  unreachableLeaves,
  withOmissions,
} from '@hpce/root';
import { PeerSilent, sum } from '@hpce/runtime';
import type { Confidences } from './confidences.ts';
import { plainPath } from './plain-path.ts';
import type { Landscape } from './topology/landscape.ts';

export interface DispatchOptions {
  readonly land: () => Landscape;
  readonly confidences: Confidences;
  readonly p2mp: P2mpPolicy;
  readonly view: 'open' | 'hidden';
  /** Knows this domain alone, and shows it as `view` says. */
  readonly local: Root;
  /** Absent for a peer that may ask only about this domain. */
  readonly beyond?: {
    /** This PCE as the root, along domain trees that it is given. */
    readonly root: Root;
    /** Absent if there is to be no parent. It gives one while there is a session. */
    readonly parent?: () => PathService | undefined;
  };
}

type Ask = (
  service: PathService | Root,
  requests: readonly PathRequest[],
  home: DomainId,
) => Promise<readonly Answer[]>;

const missing = (answers: readonly Answer[]): number => sum(answers.map((answer) => unreachableLeaves(answer).length));

/** How many leaves are served with less protection than was asked. */
function exposed(answers: readonly Answer[], diverse: readonly Diversity[]): number {
  const levels = answers.flatMap(({ disjoint = [] }) => disjoint);
  return levels.filter((level) => !diverse.every((kind) => level.includes(kind))).length;
}

/** The parent might have known the leaves that this PCE does not, and ways through domains that it was not told of. */
function withoutParent(answer: Answer, request: PathRequest): Answer {
  const loss = { cause: 'pce-unavailable', reason: 'there is no session with the parent PCE' } as const;
  const unreachable = answer.unreachable.map((each) =>
    each.cause === 'unknown-destination' ? { ...each, ...loss } : each,
  );
  const namesDomains = Boolean(request.domainSequences?.length || request.pceSequences?.length);
  const leaves = new Set(namesDomains ? [] : freeLeaves(request));
  return withOmissions({ ...answer, unreachable }, [{ loss, leaves }]);
}

/** What the domain found by itself is not the last word if a PCE that was asked for a way round did not answer. */
function withSilenceOf(own: Answer, wide: Answer): Answer {
  const silent = wide.unreachable.filter(({ cause }) => isSilence(cause));
  const leaves = new Set([...silent.flatMap((group) => group.leaves), ...own.routes.map(endOf)]);
  const losses = wide.unanswered ?? silent.map(({ cause, reason }) => ({ cause, reason }));
  return withOmissions(
    own,
    losses.map((loss) => ({ loss, leaves })),
  );
}

/** Decides who computes a request: this PCE by itself, its parent, or this PCE as the root of several. */
export class Dispatch implements PathService {
  readonly #options: DispatchOptions;

  constructor(options: DispatchOptions) {
    this.#options = options;
  }

  async compute(request: PathRequest): Promise<Answer> {
    const { land, view } = this.#options;
    const plain = view === 'open' && plainPath(land(), request);
    if (plain) return plain;
    return (await this.#answer([request], async (service, [own], home) => [await service.compute(own, home)]))[0];
  }

  async computePair(pair: PairRequest): Promise<readonly [Answer, Answer]> {
    const ask: Ask = (service, [first, second], home) => service.computePair({ ...pair, first, second }, home);
    const [a, b] = await this.#answer([pair.first, pair.second], ask, pair.diverse);
    return [a, b];
  }

  async #answer(
    asked: readonly PathRequest[],
    ask: Ask,
    diverse: readonly Diversity[] = [],
  ): Promise<readonly Answer[]> {
    const { land, confidences, p2mp, local, beyond } = this.#options;
    const { ted } = land();
    const requests = asked.map((request) => confidences.withRouterIds(request));
    const isLocal = requests.every((request) =>
      [request.source, ...allLeaves(request)].every((node) => ted.vertexOf(node) !== undefined),
    );
    const hasTree = requests.some((request) => request.p2mp);
    if (hasTree) admitP2mp(p2mp, isLocal ? 'singleDomain' : 'multiDomain');
    if (!beyond || (hasTree && !p2mp.multiDomain)) return ask(local, requests, ted.id);
    const needsOthers = requests.some(
      ({ p2mp: isTree, procedure, saveCore, useCore, sequenceOnly }) =>
        (isTree && procedure === 'joint') || saveCore || useCore || sequenceOnly,
    );
    const own = isLocal && !needsOthers ? await ask(local, requests, ted.id) : undefined;
    if (own && missing(own) + exposed(own, diverse) === 0) return own;
    const wide = await this.#beyond(beyond, requests, ask);
    if (!own) return wide;
    const gain = missing(own) - missing(wide) || exposed(own, diverse) - exposed(wide, diverse);
    // The local root may ask no other domain, so its word on those that the request names counts for nothing.
    if (gain > 0 || (gain === 0 && own.some(({ unanswered }) => unanswered))) return wide;
    // A path can leave the domain and come back only if there are two boundary nodes.
    return land().boundary.size < 2 ? own : own.map((answer, side) => withSilenceOf(answer, wide[side]));
  }

  async #beyond(
    { root, parent }: NonNullable<DispatchOptions['beyond']>,
    requests: readonly PathRequest[],
    ask: Ask,
  ): Promise<readonly Answer[]> {
    const { land, confidences, view } = this.#options;
    try {
      const service = parent?.();
      const hidden = await confidences.guarding(requests, (guarded) => ask(service ?? root, guarded, land().ted.id));
      const answers = parent && !service ? hidden.map((answer, side) => withoutParent(answer, requests[side])) : hidden;
      if (view === 'hidden') return answers;
      return answers.map(({ routes, reverse, ...answer }) => ({
        ...answer,
        routes: routes.map((route) => confidences.open(route)),
        reverse: reverse && { ...reverse, route: confidences.open(reverse.route) },
      }));
    } catch (error) {
      const cause =
        error instanceof PeerSilent ? new NoPathError('pce-unavailable', `the parent PCE: ${error.message}`) : error;
      return requests.map((request) => failedAnswer(request, cause));
    }
  }
}
