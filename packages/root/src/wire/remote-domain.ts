import { isAcyclic } from '@hpce/paths';
import { RpFlag } from '@hpce/pcep';
import { inPhase, type PcepPeer, PeerSilent, RequestRefused } from '@hpce/runtime';
import { BoundaryGraph } from '../crossings/boundary-graph.ts';
import { heightOf } from '../crossings/vspt.ts';
import { type Cause, NoPathError } from '../model/answer.ts';
import type {
  BranchPair,
  DomainPce,
  PairOrder,
  SrlgOrder,
  SrlgReply,
  SummaryOrder,
  VsptOrder,
} from '../model/domain-pce.ts';
import { branchesIn, type DomainId } from '../model/domain-tree.ts';
import type { Forest, GraftOrder } from '../model/graft.ts';
import { type Booked, type Booking, NOTHING_BOOKED, type Stretch } from '../model/hold.ts';
import { type Offer, type Segment, usesOnlyPorts, type Vspt } from '../model/offer.ts';
import type { Planted, Planting } from '../model/planting.ts';
import type { Diversity, PairRequest, PathRequest } from '../model/request.ts';
import type { Route } from '../model/route.ts';
import { writeDiversity } from './diversity.ts';
import { hasExtension } from './extension.ts';
import { plainRequests, vsptOfPaths } from './foreign-vspt.ts';
import { pathsIn } from './read-answer.ts';
import { type Call, call, intelligible, NO_REQUEST, type Returned } from './remote-pce.ts';
import { readRoute } from './routes.ts';

export interface RemoteDomainOptions {
  readonly domain: DomainId;
  /** Rejects with PeerSilent if no session can be had in that time. */
  connect(timeoutMs: number): Promise<PcepPeer>;
  readonly waitMs: number;
  /** What its silence means to a request. */
  readonly silence: Cause;
}

function required<Value>(value: Value | undefined): Value {
  if (value === undefined) throw new PeerSilent('its answer lacks what was asked');
  return value;
}

const isPriced = ({ cost, weights }: Pick<Segment, 'cost' | 'weights'>): boolean =>
  !Number.isNaN(cost) && !weights.some(Number.isNaN);

/** Far above any sum of metrics, and low enough that the sum over all domains fits PCEP's 32-bit float. */
const MAX_FIGURE = 1e33;

const isTooLarge = (figure: number): boolean => figure > MAX_FIGURE && figure < Infinity;

/** The ports of a summary's later part come after some that it does not list. */
function checkOffer(offer: Offer, domains: readonly DomainId[], portCount: number = offer.ports.length): Offer {
  const { segments, crossings, routes } = offer;
  const isSound =
    domains.includes(offer.domain) &&
    usesOnlyPorts(offer, portCount) &&
    segments.every(isPriced) &&
    crossings.every(isPriced) &&
    !crossings.some(({ cost, weights }) => isTooLarge(cost) || weights.some(isTooLarge)) &&
    (routes?.length ?? segments.length) === segments.length;
  return required(isSound ? offer : undefined);
}

function forestIn({ response, reply }: Returned): Forest {
  const forest = required(reply.forest);
  if (forest.totals.some(isTooLarge) || forest.branches.some(({ values }) => values.some(isTooLarge)))
    throw new PeerSilent('its answer was faulty (a metric is too large)');
  const paths = intelligible(() => pathsIn(response));
  const routeAt = (index: number): Forest['branches'][number]['route'] => {
    const route = readRoute(required(paths[index]));
    return required(route.length > 0 ? route : undefined);
  };
  return {
    ...forest,
    branches: forest.branches.map(({ route, values, legs }, index) => ({
      route: route ?? routeAt(index),
      values,
      legs,
    })),
  };
}

/** Another domain's PCE. Whatever goes wrong with it becomes a NoPathError. */
export class RemoteDomain implements DomainPce {
  readonly #options: RemoteDomainOptions;

  constructor(options: RemoteDomainOptions) {
    this.#options = options;
  }

  /** A foreign PCE cannot be asked, so it owns only what the configuration says. */
  locate(addresses: readonly string[]): Promise<readonly string[]> {
    return this.#with(async (peer) => {
      if (!hasExtension(peer.session.peerOpen)) return [];
      const [{ reply }] = await this.#call(peer, [{ request: NO_REQUEST, question: { locate: addresses } }]);
      return required(reply.located);
    });
  }

  vspt(request: PathRequest, order: VsptOrder): Promise<Vspt> {
    const waitMs = order.waitMs * (1 + 1 / heightOf(order.branch));
    const flags = RpFlag.Vspt | (request.p2mp ? RpFlag.CoreTree : 0);
    return this.#with(async (peer) => {
      if (!hasExtension(peer.session.peerOpen)) {
        const calls = plainRequests(request, order).map((plain): Call => ({ request: plain, flags: RpFlag.Vspt }));
        return vsptOfPaths(
          request,
          order,
          (await call(peer, calls, waitMs)).map(({ response }) => response),
        );
      }
      const [{ reply }] = await this.#call(peer, [{ request, flags, question: { vspt: order } }], waitMs);
      const { offers, losses } = required(reply.vspt);
      const domains = branchesIn(order.branch).map(({ domain }) => domain);
      for (const offer of offers) checkOffer(offer, domains);
      if (!isAcyclic(new BoundaryGraph(offers).graph))
        throw new PeerSilent('its answer was faulty (its VSPT has a loop)');
      return { offers, losses };
    }, waitMs);
  }

  summary(request: PathRequest, order: SummaryOrder): Promise<Offer> {
    return this.#with(async (peer) => {
      const [{ reply }] = await this.#call(peer, [{ request, question: { summary: order } }]);
      return checkOffer(
        required(reply.summary),
        [this.#options.domain],
        order.part === 'boundary' ? undefined : Infinity,
      );
    });
  }

  graft(request: PathRequest, order: GraftOrder): Promise<Forest> {
    return this.#with(async (peer) =>
      forestIn((await this.#call(peer, [{ request, flags: RpFlag.CoreTree, question: { graft: order } }]))[0]),
    );
  }

  graftPair(pair: PairRequest, order: PairOrder): Promise<readonly [Forest, Forest]> {
    const flags = RpFlag.CoreTree;
    const calls = [
      { request: pair.first, flags, question: { graftPair: order } },
      { request: pair.second, flags },
    ];
    return this.#with(async (peer) => {
      const [first, second] = await this.#call(peer, calls, undefined, writeDiversity(pair));
      return [forestIn(first), forestIn(second)];
    });
  }

  compare(pairs: readonly BranchPair[]): Promise<readonly (readonly Diversity[])[]> {
    return this.#with(async (peer) =>
      required((await this.#call(peer, [{ request: NO_REQUEST, question: { compare: pairs } }]))[0].reply.shared),
    );
  }

  matchSrlgs(order: SrlgOrder): Promise<SrlgReply> {
    return this.#with(async (peer) => {
      const [{ reply }] = await this.#call(peer, [{ request: NO_REQUEST, question: { matchSrlgs: order } }]);
      return required(reply.srlgs?.common.length === order.routes.length ? reply.srlgs : undefined);
    });
  }

  reverse(request: PathRequest, stretch: Stretch): Promise<Route> {
    return this.#with(async (peer) =>
      required((await this.#call(peer, [{ request, question: { reverse: stretch } }]))[0].reply.reversed),
    );
  }

  plant(planting: Planting, waitMs: number): Promise<Planted> {
    return this.#with(async (peer) =>
      required((await this.#call(peer, [{ request: NO_REQUEST, question: { planting } }], waitMs))[0].reply.planted),
    );
  }

  /** A foreign PCE keeps no holds for us. */
  book(booking: Booking): Promise<Booked> {
    return this.#with(async (peer) => {
      if (!hasExtension(peer.session.peerOpen)) return NOTHING_BOOKED;
      return required((await this.#call(peer, [{ request: NO_REQUEST, question: { booking } }]))[0].reply.booked);
    });
  }

  async #call(
    peer: PcepPeer,
    calls: readonly Call[],
    waitMs: number = this.#options.waitMs,
    svecFlags?: number,
  ): Promise<Returned[]> {
    const { vspt, summary, graft, graftPair } = calls[0].question ?? {};
    const phase = vspt || summary ? 'offers' : (graft || graftPair) && 'grafting';
    const ask = (): Promise<Returned[]> => call(peer, calls, waitMs, svecFlags);
    const returned = await (phase ? inPhase(phase, ask) : ask());
    const { failure } = returned[0].reply;
    if (failure) throw new NoPathError(failure.cause, failure.reason);
    return returned;
  }

  async #with<Result>(
    work: (peer: PcepPeer) => Promise<Result>,
    waitMs: number = this.#options.waitMs,
  ): Promise<Result> {
    try {
      return await work(await this.#options.connect(waitMs));
    } catch (error) {
      if (error instanceof PeerSilent) throw new NoPathError(this.#options.silence, error.message);
      if (error instanceof RequestRefused) throw new NoPathError('no-resources', `it refused (${error.message})`);
      throw error;
    }
  }
}
