import { BrokenTreeError, type Draft, type PathResponse, type PathRequest as PcepRequest } from '@hpce/pcep';
import { type PcepPeer, PeerSilent, sum } from '@hpce/runtime';
import type { Announcement } from '../model/announcement.ts';
import type { Answer } from '../model/answer.ts';
import { type Booked, type Booking, type Broker, NOTHING_BOOKED } from '../model/hold.ts';
import { allLeaves, DEFAULT_BUDGET_MS, type PairRequest, type PathRequest } from '../model/request.ts';
import type { PathService } from '../root.ts';
import { writeDiversity } from './diversity.ts';
import { hasExtension, hasHierarchy, type Question, questions, type Reply, replies } from './extension.ts';
import { FormatError } from './protobuf.ts';
import { readAnswer } from './read-answer.ts';
import { unsupported } from './read-routing.ts';
import { traceFor } from './tracing.ts';
import { type WriteOptions, writeRequest } from './write-request.ts';

export interface Call extends WriteOptions {
  readonly request: PathRequest;
  readonly question?: Question;
}

export interface Returned {
  readonly response: PathResponse;
  readonly reply: Reply;
}

/** For a question that concerns no path. A PCReq needs END-POINTS all the same. */
export const NO_REQUEST: PathRequest = {
  p2mp: false,
  source: '0.0.0.0',
  leaves: ['0.0.0.0'],
  objective: 'spt',
  metric: 'te',
  constraints: {},
};

/** Grafting takes time beside the solver's budget, since each leaf's branch is hidden behind a key and stored. */
const GRAFT_MS_PER_LEAF = 2;

const graftMsOf = (calls: readonly Call[]): number =>
  GRAFT_MS_PER_LEAF *
  sum(calls.map(({ request, question }) => allLeaves(request).length + (question?.graft?.pinned.length ?? 0)));

/** A PCE that is not told these still gives a true answer. */
const DISPENSABLE: readonly (keyof PathRequest)[] = ['budgetMs', 'sharing', 'recheck'];

function draftOf(peer: PcepPeer, { request, question, flags, hierarchical }: Call): Draft<PcepRequest> {
  const { draft, rest } = writeRequest(request, { flags, hierarchical });
  if (hasExtension(peer.session.peerOpen))
    return {
      ...draft,
      others: questions.write({
        ...question,
        ...traceFor(peer.session.peerOpen),
        request: Object.values(rest).some((value) => value !== undefined) ? rest : undefined,
      }),
    };
  const needed = (Object.keys(rest) as (keyof PathRequest)[]).filter((name) => rest[name] !== undefined);
  const [lost] = [...Object.keys(question ?? {}), ...needed.filter((name) => !DISPENSABLE.includes(name))];
  if (lost) throw unsupported(`the PCE lacks the private extension, which "${lost}" needs in this request`);
  return draft;
}

/** Rejects with PeerSilent or RequestRefused. Time to compute comes on top of `waitMs`. */
export async function call(
  peer: PcepPeer,
  calls: readonly Call[],
  waitMs: number,
  svecFlags?: number,
): Promise<Returned[]> {
  const { request, question } = calls[0];
  const graftMs = question?.graft || question?.graftPair ? graftMsOf(calls) : 0;
  const timeoutMs = waitMs + (request.budgetMs ?? DEFAULT_BUDGET_MS) + graftMs;
  const responses = await peer.ask(
    calls.map((each) => draftOf(peer, each)),
    { timeoutMs, svecFlags },
  );
  return intelligible(() => responses.map((response) => ({ response, reply: replies.read(response.others) })));
}

export function intelligible<Value>(read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    if (error instanceof FormatError || error instanceof BrokenTreeError)
      throw new PeerSilent(`its answer was faulty (${error.message})`);
    throw error;
  }
}

/** A PCE that is asked for whole paths and trees: a parent by its child, or any PCE by a client. */
export class RemotePce implements PathService, Broker {
  readonly #peer: PcepPeer;
  readonly #waitMs: number;

  constructor(peer: PcepPeer, waitMs: number) {
    this.#peer = peer;
    this.#waitMs = waitMs;
  }

  async compute(request: PathRequest): Promise<Answer> {
    return (await this.#ask([request]))[0];
  }

  async computePair(pair: PairRequest): Promise<readonly [Answer, Answer]> {
    const [first, second] = await this.#ask([pair.first, pair.second], writeDiversity(pair));
    return [first, second];
  }

  /** A parent that is not hpce keeps no holds. */
  async book(booking: Booking): Promise<Booked> {
    if (!hasExtension(this.#peer.session.peerOpen)) return NOTHING_BOOKED;
    const [{ reply }] = await call(this.#peer, [{ request: NO_REQUEST, question: { booking } }], this.#waitMs);
    if (!reply.booked) throw new PeerSilent('its answer lacks what was asked');
    return reply.booked;
  }

  async announce(announcement: Announcement): Promise<void> {
    await call(this.#peer, [{ request: NO_REQUEST, question: { announcement } }], this.#waitMs);
  }

  async #ask(requests: readonly PathRequest[], svecFlags?: number): Promise<Answer[]> {
    const calls = requests.map((request): Call => {
      const needsParent = Boolean(request.sequenceOnly || request.destinationDomain || request.constraints.noReentry);
      return { request, hierarchical: needsParent || hasHierarchy(this.#peer.session.peerOpen) };
    });
    // A root may compute several times over: to meet a bound, or to say which constraint failed.
    const waitMs = this.#waitMs + 16 * (requests[0].budgetMs ?? DEFAULT_BUDGET_MS) + 3 * graftMsOf(calls);
    const returned = await call(this.#peer, calls, waitMs, svecFlags);
    return intelligible(() =>
      returned.map(({ response, reply }, index) => readAnswer(requests[index], response, reply.answer)),
    );
  }
}
