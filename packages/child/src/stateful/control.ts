import {
  belongsToParent,
  Custody,
  deviation,
  type Feed,
  type Lsp,
  LspTable,
  type PceEvent,
  type Planter,
  publishLspEvents,
  type Report,
  reporterOf,
  ServiceManager,
  StatefulSession,
  treeOfSubLsp,
  UNPINNED,
} from '@hpce/control';
import type { Subobject } from '@hpce/pcep';
import {
  type Backend,
  type Broker,
  DEFAULT_COMMAND_TIMEOUT_MS,
  DEFAULT_STATE_TIMEOUT_MS,
  type PceOptions,
  routeText,
} from '@hpce/root';
import type { PcepPeer } from '@hpce/runtime';
import type { Clock } from '@hpce/transport';
import { Holds } from '../bandwidth/holds.ts';
import type { Ledger } from '../bandwidth/ledger.ts';
import { ownStretches } from '../bandwidth/own-stretches.ts';
import type { Computation } from '../computation.ts';
import { Segments } from '../sr/segments.ts';
import { Nursery } from '../stitching/nursery.ts';
import type { Landscape } from '../topology/landscape.ts';
import { dependsOnOtherDomains, mayBeBreached } from './breaches.ts';
import { EroWriter } from './ero-writer.ts';
import { ForeignPeerings } from './foreign-peerings.ts';
import { Relay } from './relay.ts';
import { DomainRouteReader } from './route-reader.ts';
import { RouterRequests } from './router-requests.ts';
import { Routers } from './routers.ts';
import { SrPaths } from './sr-paths.ts';
import { Steward } from './steward.ts';

/** For this long after it connects, a router may still be asking for what it has just reported. */
const YOUNG_MS = 5000;

export interface ControlOptions extends PceOptions {
  readonly land: () => Landscape;
  readonly computation: Computation;
  readonly ledger: Ledger;
  /** The way to the other domains' ledgers. */
  readonly broker: Broker;
  readonly events: Feed<PceEvent>;
  readonly clock: Clock;
  readonly pceId: string;
  readonly routers?: Readonly<Record<string, string>>;
}

export interface AdoptedRouter {
  readonly stateful: StatefulSession;
  readonly intercept: NonNullable<Backend['intercept']>;
  readonly writeEro: NonNullable<Backend['writeEro']>;
  node(): string | undefined;
}

/** The stateful half of a child: its routers' LSPs, their bandwidth, and its services. */
export class Control {
  readonly table = new LspTable();
  readonly custody: Custody;
  readonly holds: Holds;
  readonly services: ServiceManager;
  readonly nursery: Nursery;
  readonly peerings: ForeignPeerings;
  readonly #options: ControlOptions;
  readonly #segments: Segments;
  readonly #reader: DomainRouteReader;
  readonly #routers: Routers;
  readonly #steward: Steward;
  /** The routers that have synchronised since this PCE started. */
  readonly #synchronised = new Set<string>();
  #relay: Relay | undefined;
  /** The topology against which the delegated LSPs were last checked. */
  #checked: Landscape;

  constructor(options: ControlOptions) {
    const { land, computation, pool, clock, log, events, pceId, stateTimeoutMs = DEFAULT_STATE_TIMEOUT_MS } = options;
    const { confidences, forRouters: paths } = computation;
    const { table } = this;
    this.#options = options;
    this.#checked = land();
    this.#segments = new Segments(land, pool);
    this.peerings = new ForeignPeerings(options.store, log);
    this.#reader = new DomainRouteReader(land, this.#segments, confidences, this.peerings, options.routers ?? {});
    this.custody = new Custody(table, clock, stateTimeoutMs);
    this.holds = new Holds({ ...options, table, confidences });
    this.#routers = new Routers({ table, holds: this.holds, paths, srPaths: (depth) => this.#srPaths(depth) });
    publishLspEvents(table, events);
    const domain = land().ted.id;
    const startedAt = clock.now();
    this.nursery = new Nursery({
      ...options,
      table,
      confidences,
      routers: this.#routers,
      timeoutMs: options.commandTimeoutMs ?? DEFAULT_COMMAND_TIMEOUT_MS,
      isAwaited: (router) => !this.#synchronised.has(router) && clock.now() - startedAt < stateTimeoutMs,
      onChange: () => events.publish({ type: 'topology', domain }),
    });
    const planter: Planter = {
      paths: computation.inside,
      split: async (routes) =>
        routes.map((route) => ownStretches(land(), route).map((stretch) => ({ ...stretch, domain }))),
      plant: (_, planting) => this.nursery.plant(planting),
    };
    const naming = { suffix: '', source: pceId };
    this.services = new ServiceManager({
      ...options,
      table,
      headEnds: this.#routers,
      naming,
      paths,
      planter,
      home: domain,
    });
    const isSpokenFor = (lsp: Lsp): boolean =>
      belongsToParent(lsp) || treeOfSubLsp(lsp) !== undefined || this.services.owns(lsp);
    this.#steward = new Steward({ table, routers: this.#routers, isSpokenFor, clock, log });
  }

  /** A router is known by its address, or failing that as the sender of the first LSP that it reports. */
  adoptRouter(peer: PcepPeer, isEmulated: boolean): AdoptedRouter {
    const { land, clock, events, pceId, computation, commandTimeoutMs = DEFAULT_COMMAND_TIMEOUT_MS } = this.#options;
    const { table, custody } = this;
    const [address, reader, since] = [peer.session.peer, this.#reader, clock.now()];
    const ownNode = (named: string | undefined): string | undefined =>
      named && land().ted.vertexOf(reader.nodeOf(named)) !== undefined ? reader.nodeOf(named) : undefined;
    const eros = new EroWriter({ land, peerings: this.peerings, isEmulated, log: peer.log });
    let head: string | undefined;
    const learn = (known: string): string => {
      if (stateful.capabilities.isStateful) this.#routers.add(known, stateful);
      return known;
    };
    const headOf = (report: Report): string => {
      head ??= learn(ownNode(reporterOf(report)) ?? address);
      return head;
    };
    const onReady = (): void => {
      if (head) this.#synchronised.add(head);
      events.publish({ type: 'session', peer: address, state: 'synchronised' });
      for (const lsp of stateful.lsps()) this.#steward.look(lsp);
      this.nursery.sweep();
    };
    const stateful = new StatefulSession(peer, {
      table,
      custody,
      clock,
      reader,
      eros,
      ownSource: pceId,
      homeAs: land().ted.as,
      commandTimeoutMs,
      isRelayed: false,
      headOf,
      router: () => head,
      isListed: (lsp) => this.nursery.lists(lsp),
      onReady,
    });
    const known = ownNode(address) ?? stateful.rememberedHead;
    head = known && learn(known);
    const requests = new RouterRequests({
      session: stateful,
      head: () => head ?? address,
      homeAs: land().ted.as,
      reader,
      paths: computation.forRouters,
      srPaths: (depth) => this.#srPaths(depth),
      isYoung: () => clock.now() - since < YOUNG_MS,
    });
    return {
      stateful,
      writeEro: eros.write,
      intercept: (batch, serveWith) => requests.serve(batch, serveWith),
      node: () => ownNode(head),
    };
  }

  adoptParent(peer: PcepPeer): void {
    const { land, computation } = this.#options;
    this.#relay = Relay.over(peer, {
      land,
      table: this.table,
      routers: this.#routers,
      peerings: this.peerings,
      confidences: computation.confidences,
    });
  }

  /** A SID list follows the IGP, so after a change it may lead elsewhere than it did. */
  followTopology(): void {
    for (const lsp of this.table.all()) if (lsp.segments) this.#followSegments(lsp, lsp.segments);
    const [before, now] = [this.#checked, this.#options.land()];
    this.#checked = now;
    this.#steward.recheck((lsp) => mayBeBreached(before, now, lsp));
    this.retry();
  }

  /** Something has changed that may help the LSPs and services that lack a path. */
  retry(): void {
    this.#steward.retry();
    this.services.retry();
  }

  async refresh(): Promise<void> {
    this.#steward.recheck((lsp) => dependsOnOtherDomains(this.#options.land(), lsp));
    this.nursery.sweep();
    await Promise.all([this.holds.refresh(), this.#relay?.renewKeys()]);
  }

  close(): void {
    for (const part of [this.services, this.#steward, this.holds, this.custody]) part.close();
  }

  #followSegments(lsp: Lsp, segments: readonly Subobject[]): void {
    const now = this.#segments.routeOf(lsp.source, segments);
    const isAsBefore = now?.pinned && `${lsp.routes.map(routeText)}` === routeText(now.route);
    if (!isAsBefore && (lsp.delegated || !now)) this.holds.blame(lsp, UNPINNED);
    const routes = now && !isAsBefore ? [now.route] : lsp.routes;
    const recorded =
      lsp.recordedSegments && this.#reader.recordedRouteOf(lsp.source, lsp.recordedSegments, lsp.leaves[0]);
    const actual = recorded && deviation(routes, [recorded]);
    if (routes !== lsp.routes || deviation(lsp.actual ?? [], actual ?? [])) this.table.amend(lsp, { routes, actual });
  }

  #srPaths(depth: number): SrPaths {
    return new SrPaths(this.#options.computation, this.#options.land, this.#segments, depth);
  }
}
