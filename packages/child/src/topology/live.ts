import {
  Feed,
  type LinkView,
  type NodeView,
  type TopologyChange,
  type TopologyControl,
  UnknownElement,
} from '@hpce/control';
import { obtain } from '@hpce/runtime';
import type { Snapshot, Ted } from '@hpce/ted';
import { type Edition, editionOf, withValues } from './edition.ts';
import { isSameSet, Landscape } from './landscape.ts';

const COLUMNS = { metric: 'te', igpMetric: 'igp', delayUs: 'delayUs', bandwidth: 'bandwidth' } as const;

const REVISABLE = ['values', 'gone', 'overloaded', 'otherSids'] as const;

type ColumnName = (typeof COLUMNS)[keyof typeof COLUMNS];

/** The topology that the source gives, with what the operator has changed. Each change gives a new Landscape. */
export class LiveTopology implements TopologyControl {
  land: Landscape;
  readonly changes: Feed<TopologyChange> = new Feed();
  readonly #onChange: (isRenumbered: boolean) => void;
  readonly #downLinks = new Set<number>();
  readonly #downNodes = new Set<number>();
  /** The values that the operator has set, by arc. */
  readonly #overrides = new Map<ColumnName, Map<number, number>>();
  #edition: Edition;
  /** As if nothing were down. */
  #values: Snapshot;
  /** The IGP metrics that `land` has its own from. */
  #plainIgp: Float64Array;
  #changeCount = 0;

  constructor(ted: Ted, onChange: (isRenumbered: boolean) => void) {
    this.land = new Landscape(ted);
    this.#edition = editionOf(ted);
    this.#values = ted.snapshot;
    this.#plainIgp = ted.snapshot.igp;
    this.#onChange = onChange;
  }

  nodes(): NodeView[] {
    return this.land.ted.nodes.map(({ id, name, lat, lon }, vertex) => ({
      id,
      name,
      lat,
      lon,
      up: !this.land.down.vertices.has(vertex),
      ...(this.#edition.overloaded.has(vertex) && { overloaded: true }),
    }));
  }

  links(): LinkView[] {
    const { land } = this;
    const { graph, te, igp, delayUs, bandwidth, interfaceId, linkArcCount } = this.#values;
    const finite = (value: number): number | undefined => (Number.isFinite(value) ? value : undefined);
    return [...te.keys()]
      .filter((arc) => te[arc] < Infinity && !this.#edition.gone.arcs.has(arc) && !land.terrain.areaArcs.includes(arc))
      .map((arc) => ({
        from: land.nodeAt(graph.tail[arc]),
        to: land.nodeAt(graph.head[arc]),
        interface: interfaceId[arc],
        neighbour: land.ted.peerings[arc - linkArcCount]?.domain,
        up: !land.down.arcs.has(arc),
        metric: te[arc],
        igpMetric: igp[arc],
        delayUs: finite(delayUs[arc]),
        bandwidth: finite(bandwidth[arc]),
        reserved: land.reservations.on(arc),
      }));
  }

  /** What is marked as down, in terms that outlast the arcs' numbers. */
  marks(): TopologyChange[] {
    const { land } = this;
    const { graph, interfaceId, nodeCount } = land.terrain;
    const links = [...this.#downLinks].filter((arc) => graph.tail[arc] < nodeCount);
    return [
      ...[...this.#downNodes].map((vertex) => ({ node: land.nodeAt(vertex), up: false })),
      ...links.map((arc) => ({
        from: land.nodeAt(graph.tail[arc]),
        to: land.nodeAt(graph.head[arc]),
        interface: interfaceId[arc],
        up: false,
      })),
    ];
  }

  /** Those that name nothing in this topology are dropped. */
  restore(marks: readonly TopologyChange[]): void {
    if (marks.length === 0) return;
    this.#apply(marks.filter((mark) => this.#knows(mark)));
    this.#rebuild(false);
  }

  /** Takes a new topology of the same domain. What is marked as down stays so, and other changes give way to it. */
  replace(ted: Ted): void {
    this.#renumber(editionOf(ted));
  }

  /** As `replace`, but on the same Ted the arcs keep their numbers and bookings, and only revised values give way. */
  follow(edition: Edition): void {
    const old = this.#edition;
    if (edition.ted !== old.ted) this.#renumber(edition);
    else if (REVISABLE.some((part) => edition[part] !== old[part])) this.#revise(edition);
  }

  change(changes: readonly TopologyChange[]): void {
    this.#apply(changes);
    this.#rebuild(false);
    for (const change of changes) this.changes.publish(change);
  }

  #knows(change: TopologyChange): boolean {
    try {
      return this.#targetsOf(change).length > 0;
    } catch (error) {
      if (error instanceof UnknownElement) return false;
      throw error;
    }
  }

  #targetsOf(change: TopologyChange): number[] {
    return 'node' in change ? [this.#vertexOf(change.node)] : this.#arcsOf(change);
  }

  #renumber(edition: Edition): void {
    const marks = this.marks();
    this.land = new Landscape(edition.ted);
    this.#edition = editionOf(edition.ted);
    this.#values = edition.values;
    this.#plainIgp = edition.ted.snapshot.igp;
    for (const marked of [this.#downLinks, this.#downNodes, this.#overrides]) marked.clear();
    this.#apply(marks.filter((mark) => this.#knows(mark)));
    this.#edition = edition;
    this.#rebuild(true);
  }

  #revise(edition: Edition): void {
    const columns: Partial<Record<ColumnName, Float64Array>> = {};
    for (const [name, overrides] of this.#overrides) {
      const [before, now] = [this.#edition.values[name], edition.values[name]];
      for (const arc of overrides.keys()) if (!Object.is(before[arc], now[arc])) overrides.delete(arc);
      columns[name] = before === now ? this.#values[name] : withValues(now, overrides);
    }
    this.#edition = edition;
    this.#values = { ...edition.values, ...columns };
    this.#rebuild(false);
  }

  #apply(changes: readonly TopologyChange[]): void {
    const targets = changes.map((change) => this.#targetsOf(change));
    for (const [index, change] of changes.entries()) {
      const down = 'node' in change ? this.#downNodes : this.#downLinks;
      if (change.up !== undefined)
        for (const target of targets[index]) change.up ? down.delete(target) : down.add(target);
      if ('node' in change) continue;
      for (const field of Object.keys(COLUMNS) as (keyof typeof COLUMNS)[]) {
        const value = change[field];
        if (value === undefined) continue;
        const overrides = obtain(this.#overrides, COLUMNS[field], () => new Map());
        for (const arc of targets[index]) if (this.#values.te[arc] < Infinity) overrides.set(arc, value);
      }
    }
    for (const [name, overrides] of this.#overrides)
      this.#values = { ...this.#values, [name]: withValues(this.#values[name], overrides) };
  }

  /** SIDs follow the IGP, which does not use what is down. */
  #igpWithout(arcs: ReadonlySet<number>): Float64Array {
    const { igp } = this.#values;
    if (igp === this.#plainIgp && isSameSet(arcs, this.land.down.arcs)) return this.land.terrain.igp;
    this.#plainIgp = igp;
    return withValues(
      igp,
      [...arcs].map((arc) => [arc, Infinity]),
    );
  }

  #rebuild(isRenumbered: boolean): void {
    const { ted, reservations } = this.land;
    const { gone, overloaded, otherSids } = this.#edition;
    const vertices = new Set([...this.#downNodes, ...gone.vertices]);
    const arcs = new Set([
      ...this.#downLinks,
      ...gone.arcs,
      ...[...vertices].flatMap((each) => this.land.arcsAt(each)),
    ]);
    const igp = this.#igpWithout(arcs);
    // The parent keeps offers by version, so none may come twice, even after a restart.
    this.#changeCount = Math.max(Date.now(), this.#changeCount + 1);
    this.land = new Landscape(ted, {
      snapshot: { ...this.#values, igp },
      down: { arcs, vertices },
      overloaded,
      otherSids,
      reservations,
      changes: this.#changeCount,
    });
    this.#onChange(isRenumbered);
  }

  #vertexOf(node: string): number {
    const vertex = this.land.ted.vertexOfAddress(node);
    if (vertex === undefined) throw new UnknownElement(`the domain has no node ${node}`);
    return vertex;
  }

  #arcsOf({ from, to, interface: wanted }: Exclude<TopologyChange, { node: string }>): number[] {
    const { land } = this;
    const { graph, interfaceId } = land.terrain;
    const gone = this.#edition.gone.arcs;
    const outOf = (node: string, other: string): number[] => {
      const vertex = land.ted.vertexOf(node);
      return vertex === undefined
        ? []
        : land.arcsOutOf(vertex).filter((arc) => land.nodeAt(graph.head[arc]) === other && !gone.has(arc));
    };
    const forward = outOf(from, to);
    const arcs =
      wanted === undefined ? [...forward, ...outOf(to, from)] : forward.filter((arc) => interfaceId[arc] === wanted);
    if (arcs.length === 0)
      throw new UnknownElement(
        `the domain has no link from ${from} to ${to}${wanted === undefined ? '' : ` on interface ${wanted}`}`,
      );
    return land.bothWays(arcs);
  }
}
