import {
  Feed,
  type LinkView,
  type NodeView,
  type TopologyChange,
  type TopologyControl,
  UnknownElement,
} from '@hpce/control';
import type { Snapshot, Ted } from '@hpce/ted';
import { Landscape } from './landscape.ts';

const COLUMNS = { metric: 'te', igpMetric: 'igp', delayUs: 'delayUs', bandwidth: 'bandwidth' } as const;

/** Workers may be reading the old values, so a change gets new memory. */
function sharedCopy(values: Float64Array): Float64Array {
  const copy = new Float64Array(new SharedArrayBuffer(values.byteLength));
  copy.set(values);
  return copy;
}

/** The domain file's topology, with what has changed since. Each change gives a new Landscape on the same arcs. */
export class LiveTopology implements TopologyControl {
  land: Landscape;
  readonly changes: Feed<TopologyChange> = new Feed();
  readonly #onChange: (isRenumbered: boolean) => void;
  readonly #downLinks = new Set<number>();
  readonly #downNodes = new Set<number>();
  /** As if nothing were down. */
  #values: Snapshot;
  #changeCount = 0;

  constructor(ted: Ted, onChange: (isRenumbered: boolean) => void) {
    this.land = new Landscape(ted);
    this.#values = ted.snapshot;
    this.#onChange = onChange;
  }

  nodes(): NodeView[] {
    return this.land.ted.nodes.map(({ id, name, lat, lon }, vertex) => ({
      id,
      name,
      lat,
      lon,
      up: !this.#downNodes.has(vertex),
    }));
  }

  links(): LinkView[] {
    const { land } = this;
    const { graph, te, igp, delayUs, bandwidth, interfaceId, linkArcCount } = this.#values;
    const finite = (value: number): number | undefined => (Number.isFinite(value) ? value : undefined);
    return [...te.keys()]
      .filter((arc) => te[arc] < Infinity && !land.terrain.areaArcs.includes(arc))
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
    const marks = this.marks();
    this.land = new Landscape(ted);
    this.#values = ted.snapshot;
    this.#downLinks.clear();
    this.#downNodes.clear();
    this.#apply(marks.filter((mark) => this.#knows(mark)));
    this.#rebuild(true);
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

  #apply(changes: readonly TopologyChange[]): void {
    const targets = changes.map((change) => this.#targetsOf(change));
    const columns: Partial<Record<(typeof COLUMNS)[keyof typeof COLUMNS], Float64Array>> = {};
    for (const [index, change] of changes.entries()) {
      const down = 'node' in change ? this.#downNodes : this.#downLinks;
      if (change.up !== undefined)
        for (const target of targets[index]) change.up ? down.delete(target) : down.add(target);
      if ('node' in change) continue;
      for (const field of Object.keys(COLUMNS) as (keyof typeof COLUMNS)[]) {
        const value = change[field];
        if (value === undefined) continue;
        const column = columns[COLUMNS[field]] ?? sharedCopy(this.#values[COLUMNS[field]]);
        columns[COLUMNS[field]] = column;
        for (const arc of targets[index]) if (this.#values.te[arc] < Infinity) column[arc] = value;
      }
    }
    this.#values = { ...this.#values, ...columns };
  }

  #rebuild(isRenumbered: boolean): void {
    const { ted, reservations } = this.land;
    const arcs = new Set([...this.#downLinks, ...[...this.#downNodes].flatMap((vertex) => this.land.arcsAt(vertex))]);
    // SIDs follow the IGP, which does not use what is down.
    const igp = sharedCopy(this.#values.igp);
    for (const arc of arcs) igp[arc] = Infinity;
    const down = { arcs, vertices: new Set(this.#downNodes) };
    // The parent keeps offers by version, so none may come twice, even after a restart.
    this.#changeCount = Math.max(Date.now(), this.#changeCount + 1);
    this.land = new Landscape(ted, {
      snapshot: { ...this.#values, igp },
      down,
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
    const outOf = (node: string, other: string): number[] => {
      const vertex = land.ted.vertexOf(node);
      return vertex === undefined ? [] : land.arcsOutOf(vertex).filter((arc) => land.nodeAt(graph.head[arc]) === other);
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
