import { createHash } from 'node:crypto';
import {
  type Answer,
  type DomainId,
  endOf,
  type Layout,
  type PathRequest,
  type Planted,
  type Planting,
  type Route,
  RULED_OUT,
  unreachableLeaves,
} from '@hpce/root';
import { largest, RequestRefused } from '@hpce/runtime';
import { LspFailure, OVERBOOKED, serviceShare } from '../model/lsp.ts';
import type { ServiceLsp, ServiceSpec, ServiceState } from '../model/service.ts';
import type { Planter } from '../model/sub-lsps.ts';
import { breachOf, canBeBreached, reachesNobody, shortfallIn, unjudgedIn } from '../planning.ts';
import type { Pass } from '../scheduler.ts';
import { servedMembers } from './connectivity.ts';
import { type Allowances, type Deployment, encodedSpec, onlyAdds, type Progress, type Proposal } from './edit.ts';
import { layoutsOf } from './layouts.ts';
import type { Generation, Intent, RecordOwner } from './record.ts';

/** A notice from a domain may be lost. */
const CHECK_MS = 60_000;
/** No generation is built while routers refuse to remove this many that never became live. */
const MAX_LEFTOVERS = 3;

/** What is wrong with the generation that is live. */
interface Health extends Pick<Planted, 'fault' | 'isUnsure'> {
  /** The constraint that its routes have come to break, in words. */
  readonly breach?: string;
  /** The members that still send or receive. Absent if all do. */
  readonly served?: ReadonlySet<string>;
}

function termsOf(spec: ServiceSpec): string {
  return createHash('sha256').update(encodedSpec(spec)).digest('base64url').slice(0, 22);
}

const membersOf = (routes: readonly Route[]): Set<string> =>
  new Set(routes.flatMap((route) => [route[0].node, endOf(route)]));

function missedBy({ request }: ServiceSpec, routes: readonly Route[]): string[] {
  const reached = membersOf(routes);
  return [request.source, ...request.leaves].filter((member) => !reached.has(member));
}

/** For two specs that differ only in members that no generation reaches: what was built for one suits the other. */
export function relabelled(generations: readonly Generation[], earlier: ServiceSpec, later: ServiceSpec): Generation[] {
  return generations.map((each) => (each.terms === termsOf(earlier) ? { ...each, terms: termsOf(later) } : each));
}

/** A sure fault counts before an unsure one. */
const worstOf = (results: readonly Planted[]): Planted =>
  results.find(({ fault, isUnsure }) => fault && !isUnsure) ?? results.find(({ fault }) => fault) ?? {};

/**
 * A service's tree of P2P LSPs. Any change builds a whole new generation beside the old one, and then each sender
 * switches over in one step. A packet stays on the generation that it entered, so none is lost or doubled.
 */
export class Mesh implements Deployment {
  repairs = 0;
  /** Why an old generation could not be removed. */
  leftover: string | undefined;
  readonly #owner: RecordOwner;
  readonly #planter: Planter;
  readonly #service: string;
  #health: Health = { fault: 'it has not been checked since this PCE started', isUnsure: true };
  /** Why no better generation could be built. */
  #failure: string | undefined;
  /** The last computation found a route to no member. */
  #isCutOff = false;
  /** A generation that not all senders have switched to carries traffic. */
  #isPartlyActive = false;
  /** How many failed generations the routers refused to remove at the last attempt. */
  #refusedRemovals = 0;
  #lastNumber = 0;

  constructor(owner: RecordOwner, planter: Planter, suffix: string) {
    this.#owner = owner;
    this.#planter = planter;
    this.#service = owner.record.spec.name + suffix;
  }

  /** Its share of bandwidth, if it holds any. */
  get shares(): string[] {
    return this.#owner.record.generations.length > 0 ? [serviceShare(this.#service)] : [];
  }

  get isTroubled(): boolean {
    return this.#live() !== undefined && this.#health.fault !== undefined;
  }

  concerns(domain: DomainId): boolean {
    return this.#owner.record.generations.some(({ domains }) => domains.includes(domain));
  }

  stateOf(spec: ServiceSpec): { state: ServiceState; reason?: string } {
    const live = this.#live();
    const { fault, breach } = live ? this.#health : {};
    const reason = [fault ?? breach, this.#failure].filter(Boolean).join(', and ');
    if (reason) return { state: this.servesAnybody() ? 'degraded' : 'down', reason };
    if (!live) return { state: 'pending', reason: 'it is being set up' };
    const isWhole = live.terms === termsOf(spec) && live.routes.length === spec.request.leaves.length;
    return isWhole ? { state: 'up' } : { state: 'degraded', reason: 'it is being built anew' };
  }

  lspOf(spec: ServiceSpec): ServiceLsp {
    const live = this.#live();
    const { routes = [], cost } = live ?? {};
    const head = routes[0]?.[0].node ?? spec.request.source;
    const state = live && (this.servesAnybody() ? 'up' : 'down');
    return { head, name: this.#service, role: 'tree', state, routes, cost, drift: [] };
  }

  async reconcile({ spec }: Intent): Promise<Pass> {
    const live = this.#live();
    if (live) this.#health = await this.#check(spec, live);
    const isCurrent = live?.terms === termsOf(spec);
    const isSound = isCurrent && live === this.#inUse().at(-1) && !this.#isBroken() && !this.#health.breach;
    const isWhole = isSound && live.routes.length === spec.request.leaves.length;
    if (isWhole) this.#failure = undefined;
    const moved = !isWhole && (await this.#rebuild(spec, isSound ? live.routes.length : 0));
    if (moved && isCurrent && !isSound && this.#live() !== live) this.repairs++;
    const inUse = this.#inUse();
    const switching = inUse.find(({ stage }) => stage === 'switching');
    this.#isPartlyActive =
      switching !== undefined && servedMembers(await this.#stage(switching, { stage: 'check' }), spec).size > 0;
    const isTidy = await this.#remove(this.#owner.record.generations.filter((each) => !inUse.includes(each)));
    const wanting = !isTidy || this.#failure !== undefined || this.#health.fault !== undefined;
    return { moved: moved && (isCurrent || wanting), wanting, againInMs: CHECK_MS };
  }

  /** False if some of it is left. */
  uproot(): Promise<boolean> {
    this.#failure = undefined;
    return this.#remove(this.#owner.record.generations);
  }

  lacking({ spec }: Intent): string[] {
    return missedBy(spec, this.#live()?.routes ?? []);
  }

  servesAnybody(): boolean {
    return this.#isPartlyActive || (this.#live() !== undefined && this.#health.served?.size !== 0);
  }

  isDead(): boolean {
    return !this.#live() || (this.#isCutOff && !this.servesAnybody());
  }

  async propose({ spec }: Intent, inForce: Intent, { freed }: Allowances): Promise<Proposal> {
    const live = this.#live();
    if (live && this.#suits(live, spec, inForce.spec)) {
      const carryOut = async (): Promise<undefined> => {
        await this.#owner.write((record) => ({
          ...record,
          generations: relabelled(record.generations, inForce.spec, spec),
        }));
      };
      return { missed: missedBy(spec, live.routes), isEmpty: false, carryOut };
    }
    const answer = await this.#compute(spec, freed);
    return {
      missed: missedBy(spec, answer.routes),
      isEmpty: answer.routes.length === 0,
      shortfall: shortfallIn(answer),
      carryOut: async () => {
        const fault = await this.#build(spec, answer);
        if (!fault) this.#failure = shortfallIn(answer);
        return fault ? new LspFailure('refused', fault) : undefined;
      },
    };
  }

  /** A generation is up by the time that it is built. */
  progress(): Progress {
    return {};
  }

  #live(): Generation | undefined {
    return this.#owner.record.generations.findLast(({ stage }) => stage === 'live');
  }

  /** The live generation, and the last one after it that some senders may have switched to. */
  #inUse(): Generation[] {
    const live = this.#live();
    const last = this.#owner.record.generations.findLast(({ stage }) => stage !== 'building');
    return [...new Set([live, last])].filter((generation) => generation !== undefined);
  }

  /** It was built for the spec, or for one that had further members which it never reached. */
  #suits({ terms, routes }: Generation, spec: ServiceSpec, earlier: ServiceSpec): boolean {
    const members = new Set([spec.request.source, ...spec.request.leaves]);
    const hasOthers = [...membersOf(routes)].some((member) => !members.has(member));
    return terms === termsOf(spec) || (terms === termsOf(earlier) && onlyAdds(spec, earlier) && !hasOthers);
  }

  #isBroken(): boolean {
    return this.#health.fault !== undefined && !this.#health.isUnsure;
  }

  async #check(spec: ServiceSpec, live: Generation): Promise<Health> {
    const { request } = spec;
    const results = await this.#stage(live, { stage: 'check' });
    const ruledOut = results.find(({ fault }) => fault === RULED_OUT);
    const { fault, isUnsure } = worstOf(results.filter((result) => result.fault !== RULED_OUT));
    if (fault && !isUnsure) return { fault, served: servedMembers(results, spec) };
    const breach =
      ruledOut?.fault ?? (canBeBreached(request) && (await breachOf(this.#planter.paths, request, live.routes)));
    return { fault, isUnsure, breach: breach || undefined };
  }

  /** Traffic toward the root needs every link backwards. Where every member may be the root, one that is cut off is not. */
  async #compute({ request, mesh, kind }: ServiceSpec, freed: readonly string[] = []): Promise<Answer> {
    const { bandwidth = 0, affinities } = request.constraints;
    const flowsBack = mesh?.senders.some((sender) => sender !== request.source);
    const constraints = {
      ...request.constraints,
      stitching: true,
      bandwidth: kind === 'mp2p' ? 0 : bandwidth,
      coRouted: flowsBack ? { bandwidth, affinities } : undefined,
    };
    const members = [request.source, ...request.leaves];
    const from = (source: string): PathRequest => ({
      ...request,
      source,
      leaves: members.filter((member) => member !== source),
      constraints,
      sharing: [serviceShare(this.#service), ...freed],
    });
    const best = await this.#planter.paths.compute(from(request.source));
    const missed = unreachableLeaves(best);
    if (kind !== 'mp2mp' || missed.length <= best.routes.length + 1 || request.domainSequences?.length) return best;
    const other = await this.#planter.paths.compute(from(missed[0]));
    return other.routes.length > best.routes.length ? other : best;
  }

  /**
   * A member that is served may be left out only so that others are served again, or to clear an overbooked link, and
   * not merely because a PCE is away.
   */
  #wouldDropServed(answer: Answer): boolean {
    const { fault, served = membersOf(this.#live()?.routes ?? []) } = this.#health;
    if (unjudgedIn(answer).some((member) => served.has(member))) return true;
    const restores = this.#isBroken() && [...membersOf(answer.routes)].some((member) => !served.has(member));
    return !restores && !fault?.includes(OVERBOOKED) && unreachableLeaves(answer).some((member) => served.has(member));
  }

  /** Does nothing unless the new tree has more than `routeCount` routes. True if routers may have been told anything. */
  async #rebuild(spec: ServiceSpec, routeCount: number): Promise<boolean> {
    const answer = await this.#compute(spec).catch((error: unknown) =>
      error instanceof RequestRefused ? error.message : Promise.reject(error),
    );
    const shortfall = typeof answer === 'string' ? answer : shortfallIn(answer);
    this.#isCutOff = typeof answer !== 'string' && reachesNobody(answer);
    if (typeof answer === 'string' || answer.routes.length <= routeCount || this.#wouldDropServed(answer)) {
      this.#failure = shortfall;
      return false;
    }
    const lastNumber = this.#lastNumber;
    this.#failure = (await this.#build(spec, answer)) ?? shortfall;
    return this.#lastNumber !== lastNumber;
  }

  /** Says why if the new generation does not become the live one. */
  async #build(spec: ServiceSpec, { routes, cost }: Answer): Promise<string | undefined> {
    if (this.#refusedRemovals >= MAX_LEFTOVERS) return 'no new tree is built until the old ones are removed';
    const ways = await this.#planter.split(routes);
    if (ways.some((way) => way.length === 0 || way.slice(1).some(({ from }) => from === undefined)))
      return 'a tree of P2P LSPs cannot pass from one IGP area to another';
    const layouts = layoutsOf(spec, routes[0][0].node, ways);
    // The clock keeps a name from coming back while a router that is away still has it.
    const number = Math.max(
      Math.floor(Date.now() / 1000),
      largest(this.#owner.record.generations.map((each) => each.number)) + 1,
      this.#lastNumber + 1,
    );
    this.#lastNumber = number;
    const fault = await this.#setUp(
      { number, stage: 'building', terms: termsOf(spec), domains: [...layouts.keys()], routes, cost },
      layouts,
    );
    if (!fault) this.#health = {};
    return fault;
  }

  /** Each step is stored before it is taken, so that whatever a crash leaves is removed. */
  async #setUp(generation: Generation, layouts: ReadonlyMap<DomainId, Layout>): Promise<string | undefined> {
    const enter = (stage: Generation['stage']): Promise<void> =>
      this.#owner.write((record) => ({
        ...record,
        generations: [
          ...record.generations.filter(({ number }) => number !== generation.number),
          { ...generation, stage },
        ],
      }));
    const faultIn = async (stage: Planting['stage']): Promise<string | undefined> =>
      worstOf(await this.#stage(generation, { stage }, stage === 'signal' ? layouts : undefined)).fault;
    await enter('building');
    const fault = (await faultIn('signal')) ?? (await faultIn('stitch'));
    if (fault) return fault;
    await enter('switching');
    const refusal = await faultIn('activate');
    if (!refusal) await enter('live');
    // The senders that have switched go back, unless the old generation would serve them worse.
    else if (this.#live() && !this.#isBroken()) {
      await this.#stage(generation, { stage: 'remove', sendersOnly: true });
      await enter('building');
    }
    return refusal;
  }

  /** In all its domains at once. */
  #stage(
    { number, domains }: Generation,
    step: Pick<Planting, 'stage' | 'sendersOnly'>,
    layouts?: ReadonlyMap<DomainId, Layout>,
  ): Promise<Planted[]> {
    const planting = { ...step, service: this.#service, generation: number };
    return Promise.all(
      domains.map((domain) => this.#planter.plant(domain, { ...planting, layout: layouts?.get(domain) })),
    );
  }

  async #remove(generations: readonly Generation[]): Promise<boolean> {
    const failures: Planted[] = [];
    let refused = 0;
    for (const generation of generations) {
      const results = await this.#stage(generation, { stage: 'remove' });
      const result = worstOf(results);
      if (result.fault && !result.isUnsure && generation.stage !== 'live') refused++;
      if (result.fault) failures.push(result);
      else if (this.#owner.record.isDeleted && results.some(({ isUnsure }) => isUnsure))
        failures.push({ fault: 'one of their routers has no session with its PCE', isUnsure: true });
      else
        await this.#owner.write((record) => ({
          ...record,
          generations: record.generations.filter(({ number }) => number !== generation.number),
        }));
    }
    this.#refusedRemovals = refused;
    this.leftover = failures.length > 0 ? `sub-LSPs could not be removed: ${worstOf(failures).fault}` : undefined;
    return failures.length === 0;
  }
}
