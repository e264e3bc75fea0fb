import { createHash } from 'node:crypto';
import {
  type Answer,
  type DomainId,
  type Layout,
  type PathRequest,
  type Planted,
  type Planting,
  unreachableLeaves,
} from '@hpce/root';
import { largest, RequestRefused } from '@hpce/runtime';
import { serviceShare } from '../model/lsp.ts';
import type { ServiceLsp, ServiceSpec, ServiceState } from '../model/service.ts';
import type { Planter } from '../model/sub-lsps.ts';
import { reasonIn } from '../planning.ts';
import type { Pass } from '../scheduler.ts';
import { layoutsOf } from './layouts.ts';
import { type Generation, type ServiceRecord, serviceCodec } from './record.ts';

/** A notice from a domain may be lost. */
const CHECK_MS = 60_000;

export interface MeshOwner {
  readonly record: ServiceRecord;
  write(change: (record: ServiceRecord) => ServiceRecord): Promise<void>;
}

function termsOf(spec: ServiceSpec): string {
  const bytes = serviceCodec.encode({
    spec: { ...spec, written: '' },
    groupId: 0,
    isDeleted: false,
    placed: [],
    generations: [],
  });
  return createHash('sha256').update(bytes).digest('base64url').slice(0, 22);
}

/**
 * A service's tree of P2P LSPs. Any change builds a whole new generation beside the old one, and then each sender
 * switches over in one step. A packet stays on the generation that it entered, so none is lost or doubled.
 */
export class Mesh {
  repairs = 0;
  readonly #owner: MeshOwner;
  readonly #planter: Planter;
  readonly #service: string;
  /** What is wrong with the generation that is live. */
  #health: Planted = { fault: 'it has not been checked since this PCE started', isUnsure: true };
  /** Why no better one could be built. */
  #failure: string | undefined;
  #lastNumber = 0;

  constructor(owner: MeshOwner, planter: Planter, suffix: string) {
    this.#owner = owner;
    this.#planter = planter;
    this.#service = owner.record.spec.name + suffix;
  }

  /** Why it could not be removed, or built. */
  get failure(): string | undefined {
    return this.#failure;
  }

  concerns(domain: DomainId): boolean {
    return this.#owner.record.generations.some(({ domains }) => domains.includes(domain));
  }

  status(): { state: ServiceState; reason?: string; lsps: ServiceLsp[] } {
    const { spec } = this.#owner.record;
    const live = this.#live();
    const { fault, isUnsure } = live ? this.#health : {};
    const isBroken = fault !== undefined && !isUnsure;
    const { routes = [], cost } = live ?? {};
    const head = routes[0]?.[0].node ?? spec.request.source;
    const lsps: ServiceLsp[] = [
      { head, name: this.#service, role: 'tree', state: live && (isBroken ? 'down' : 'up'), routes, cost, drift: [] },
    ];
    const reason = [fault, this.#failure].filter(Boolean).join(', and ');
    if (reason) return { state: !live || isBroken ? 'down' : 'degraded', reason, lsps };
    return live?.terms === termsOf(spec)
      ? { state: 'up', lsps }
      : { state: 'pending', reason: 'it is being set up', lsps };
  }

  async reconcile(): Promise<Pass> {
    const { spec, generations } = this.#owner.record;
    const live = this.#live();
    if (live) this.#health = await this.#stage(live, 'check');
    const isCurrent = live?.terms === termsOf(spec);
    const isSound = isCurrent && live === generations.at(-1) && (!this.#health.fault || this.#health.isUnsure);
    const isWhole = isSound && live.routes.length === spec.request.leaves.length;
    if (isWhole) this.#failure = undefined;
    const moved = !isWhole && (await this.#rebuild(spec, isSound ? live.routes.length : 0));
    if (moved && isCurrent && !isSound && this.#live() !== live) this.repairs++;
    const newest = this.#live()?.number ?? 0;
    const isTidy = await this.#remove(
      this.#owner.record.generations.filter(({ number, stage }) => stage === 'building' || number < newest),
    );
    const wanting = !isTidy || this.#failure !== undefined || this.#health.fault !== undefined;
    return { moved: moved && (isCurrent || wanting), wanting, againInMs: CHECK_MS };
  }

  /** False if some of it is left. */
  uproot(): Promise<boolean> {
    this.#failure = undefined;
    return this.#remove(this.#owner.record.generations);
  }

  #live(): Generation | undefined {
    return this.#owner.record.generations.findLast(({ stage }) => stage === 'live');
  }

  /** Traffic toward the root needs every link backwards. Where every member may be the root, one that is cut off is not. */
  async #compute({ request, mesh, kind }: ServiceSpec): Promise<Answer> {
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
      sharing: [serviceShare(this.#service)],
    });
    const best = await this.#planter.paths.compute(from(request.source));
    const missed = unreachableLeaves(best);
    if (kind !== 'mp2mp' || missed.length <= best.routes.length + 1 || request.domainSequences?.length) return best;
    const other = await this.#planter.paths.compute(from(missed[0]));
    return other.routes.length > best.routes.length ? other : best;
  }

  /** Does nothing unless the new tree reaches more than `served` members. True if routers were told anything. */
  async #rebuild(spec: ServiceSpec, served: number): Promise<boolean> {
    const answer = await this.#compute(spec).catch((error: unknown) =>
      error instanceof RequestRefused ? error.message : Promise.reject(error),
    );
    const missed = typeof answer === 'string' ? undefined : reasonIn(answer);
    const shortfall = typeof answer === 'string' ? answer : missed && `no route was found to ${missed}`;
    if (typeof answer === 'string' || answer.routes.length <= served) {
      this.#failure = shortfall;
      return false;
    }
    const { routes, cost } = answer;
    const ways = await this.#planter.split(routes);
    if (ways.some((way) => way.length === 0 || way.slice(1).some(({ from }) => from === undefined))) {
      this.#failure = 'a tree of P2P LSPs cannot pass from one IGP area to another';
      return false;
    }
    const layouts = layoutsOf(spec, routes[0][0].node, ways);
    // The clock keeps a name from coming back while a router that is away still has it.
    const number = Math.max(
      Math.floor(Date.now() / 1000),
      largest(this.#owner.record.generations.map((each) => each.number)) + 1,
      this.#lastNumber + 1,
    );
    this.#lastNumber = number;
    const fault = await this.#build(
      { number, stage: 'building', terms: termsOf(spec), domains: [...layouts.keys()], routes, cost },
      layouts,
    );
    this.#failure = fault ?? shortfall;
    if (!fault) this.#health = {};
    return true;
  }

  /** Each step is stored before it is taken, so that whatever a crash leaves is removed. */
  async #build(generation: Generation, layouts: ReadonlyMap<DomainId, Layout>): Promise<string | undefined> {
    const enter = (stage: Generation['stage']): Promise<void> =>
      this.#owner.write((record) => ({
        ...record,
        generations: [
          ...record.generations.filter(({ number }) => number !== generation.number),
          { ...generation, stage },
        ],
      }));
    await enter('building');
    const fault =
      (await this.#stage(generation, 'signal', layouts)).fault ?? (await this.#stage(generation, 'stitch')).fault;
    if (fault) return fault;
    await enter('switching');
    const activated = await this.#stage(generation, 'activate');
    if (!activated.fault) await enter('live');
    return activated.fault;
  }

  /** In all its domains at once. A sure fault counts before an unsure one. */
  async #stage(
    { number, domains }: Generation,
    stage: Planting['stage'],
    layouts?: ReadonlyMap<DomainId, Layout>,
  ): Promise<Planted> {
    const results = await Promise.all(
      domains.map((domain) =>
        this.#planter.plant(domain, {
          service: this.#service,
          generation: number,
          stage,
          layout: layouts?.get(domain),
        }),
      ),
    );
    return results.find(({ fault, isUnsure }) => fault && !isUnsure) ?? results.find(({ fault }) => fault) ?? {};
  }

  async #remove(generations: readonly Generation[]): Promise<boolean> {
    let isDone = true;
    for (const generation of generations) {
      const { fault } = await this.#stage(generation, 'remove');
      if (fault) this.#failure ??= `old sub-LSPs could not be removed: ${fault}`;
      else
        await this.#owner.write((record) => ({
          ...record,
          generations: record.generations.filter(({ number }) => number !== generation.number),
        }));
      isDone &&= !fault;
    }
    return isDone;
  }
}
