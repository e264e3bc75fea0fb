import {
  type Lsp,
  LspFailure,
  type LspName,
  OVERLOADED,
  PARENT_SUFFIX,
  parseSubLspName,
  serviceShare,
  Turns,
  treeOfSubLsp,
} from '@hpce/control';
import { domainLabel, type Layout, NoPathError, type Planted, type Planting, recordCodec } from '@hpce/root';
import { type Log, putBeforeDeleting, type Store } from '@hpce/runtime';
import type { Confidences } from '../confidences.ts';
import { type Blueprint, blueprintOf } from './blueprint.ts';
import { Plot, type PlotContext } from './plot.ts';

const PREFIX = 'plots.';
/** Its stage is the last that was begun, and its layout is open. */
const codec = recordCodec<Planting>('Planting', 1);

export interface NurseryOptions extends PlotContext {
  readonly confidences: Confidences;
  readonly store: Store;
  readonly log: Log;
  /** A part that was working has stopped, or the other way round. */
  readonly onChange: () => void;
}

interface Entry {
  readonly record: Planting;
  readonly heads: readonly LspName[];
  readonly edges: Blueprint['edges'];
  readonly plot: Plot;
  /** What it last had to tell of its health, as JSON. Absent while all is well. */
  health?: string;
}

type Generation = Pick<Planting, 'service' | 'generation'>;

const keyOf = ({ service, generation }: Generation): string =>
  PREFIX + Buffer.from(`${service} ${generation}`).toString('base64url');

/** The domain's parts of the trees that are made of P2P LSPs, for its own services and for its parent's. */
export class Nursery {
  readonly #options: NurseryOptions;
  readonly #entries = new Map<string, Entry>();
  readonly #turns = new Turns();
  readonly #touched = new Set<string>();

  constructor(options: NurseryOptions) {
    this.#options = options;
    options.table.changes.subscribe(({ lsp }) => {
      const generation = treeOfSubLsp(lsp);
      if (!generation) return;
      if (this.#touched.size === 0) options.clock.after(0, () => this.#review());
      this.#touched.add(keyOf(generation));
    });
  }

  async load(): Promise<void> {
    for (const { key, value } of await this.#options.store.list(PREFIX)) {
      const record = codec.read({ key, value });
      try {
        if (record.layout) this.#entries.set(key, this.#entryFor(record, record.layout));
      } catch (error) {
        // The topology has changed under it. Its owner will find it missing, and build anew.
        if (!(error instanceof LspFailure)) throw error;
        await this.#options.store.delete(key);
      }
    }
  }

  /** Whether a stored part of a tree has this sub-LSP start at this router. */
  lists({ head, name }: LspName): boolean {
    const tree = parseSubLspName(name);
    const entry = tree && this.#entries.get(keyOf(tree));
    return entry?.heads.some((each) => each.head === head && each.name === name) ?? false;
  }

  plant(planting: Planting): Promise<Planted> {
    const { land, log } = this.#options;
    return this.#turns.take(keyOf(planting), async () => {
      try {
        return await this.#carryOut(planting);
      } catch (error) {
        if (!(error instanceof LspFailure || error instanceof NoPathError)) throw error;
        const { service, generation, stage } = planting;
        const isParents = service.endsWith(PARENT_SUFFIX);
        const entry = { service, generation, reason: error.message };
        if (stage === 'remove') log.warn(entry, 'a part of a tree could not be removed');
        else if (isParents) log.warn(entry, "a part of the parent's tree could not be set up");
        if (!isParents || (error instanceof LspFailure && error.kind === 'contention')) return { fault: error.message };
        const task = stage === 'remove' ? 'remove it' : 'set it up';
        return { fault: `the routers of ${domainLabel(land().ted.id)} could not ${task}; its PCE's log says why` };
      }
    });
  }

  /** Tries again to remove what is left on routers that were away or refused. */
  sweep(): void {
    for (const { record } of this.#entries.values()) {
      if (record.stage === 'remove')
        this.plant(record).catch((error: unknown) =>
          this.#options.log.error({ err: error }, 'sub-LSPs could not be removed'),
        );
    }
  }

  #entryFor(record: Planting, layout: Layout): Entry {
    const blueprint = blueprintOf(this.#options.land(), record, layout, serviceShare(record.service));
    return { record, heads: blueprint.lsps, edges: blueprint.edges, plot: new Plot(blueprint, this.#options) };
  }

  async #note(entry: Entry, stage: Planting['stage']): Promise<void> {
    const record = { ...entry.record, stage };
    const [{ store }, key, value] = [this.#options, keyOf(record), codec.encode(record)];
    await (stage === 'remove' ? putBeforeDeleting(store, key, value) : store.put(key, value));
    this.#entries.set(key, { ...entry, record });
  }

  async #carryOut(planting: Planting): Promise<Planted> {
    const { stage, layout } = planting;
    let entry = this.#entries.get(keyOf(planting));
    if (stage === 'remove' && !planting.sendersOnly) return this.#remove(planting, entry);
    if (stage === 'remove') {
      await entry?.plot.deactivate();
      return {};
    }
    if (stage === 'signal' && layout) {
      const stretches = layout.stretches.map(({ route, from }) => ({
        route: this.#options.confidences.open(route),
        from,
      }));
      entry = this.#entryFor({ ...planting, layout: { ...layout, stretches } }, { ...layout, stretches });
      // A part that is stored for a router that is away could not be removed until that router is back.
      entry.plot.checkRouters();
    }
    if (!entry || entry.record.stage === 'remove')
      return { fault: `${domainLabel(this.#options.land().ted.id)} no longer knows its part of the tree` };
    if (stage === 'check') return this.#check(entry);
    await this.#note(entry, stage);
    await entry.plot[stage]();
    return {};
  }

  /** The ledger checks each sub-LSP alone, so it misses an overloaded router at which one ends and the next starts. */
  #check({ plot, edges }: Entry): Planted {
    const [checked, land] = [plot.check(), this.#options.land()];
    const isPassed = (node: string): boolean =>
      edges.some(([, to]) => to === node) && edges.some(([from]) => from === node);
    if (checked.fault || ![...land.terrain.overloaded].some((vertex) => isPassed(land.nodeAt(vertex)))) return checked;
    return { ...checked, fault: `a router on its route in ${domainLabel(land.ted.id)} ${OVERLOADED}` };
  }

  /** Rejects if a router refuses. What is on a router that is away is left to `sweep`, so the owner need not wait. */
  async #remove(planting: Planting, entry: Entry | undefined): Promise<Planted> {
    const { table, routers, store, log } = this.#options;
    const key = keyOf(planting);
    if (entry && entry.record.stage !== 'remove') await this.#note(entry, 'remove');
    const isOfIt = (lsp: Lsp): boolean => keyOf(treeOfSubLsp(lsp) ?? { service: '', generation: 0 }) === key;
    const all = table.all().filter(isOfIt);
    for (const lsp of all) if (lsp.stale) table.remove(lsp);
    const results = await Promise.allSettled(
      (entry?.heads ?? all.filter(({ head, source }) => head === source)).map((lsp) => routers.remove(lsp)),
    );
    const failures = results.flatMap((result): unknown[] => (result.status === 'rejected' ? [result.reason] : []));
    const refusal = failures.find((error) => !(error instanceof LspFailure && error.kind === 'unavailable'));
    if (refusal) throw refusal;
    if (failures.length > 0) {
      const { service, generation } = planting;
      if (entry?.record.stage !== 'remove')
        log.warn(
          { service, generation, reason: `${failures[0]}` },
          'sub-LSPs will be removed once their router is back',
        );
      return { isUnsure: true };
    }
    await store.delete(key);
    this.#entries.delete(key);
    return {};
  }

  #review(): void {
    const entries = [...this.#touched].flatMap((key) => this.#entries.get(key) ?? []);
    this.#touched.clear();
    const changed = entries.filter((entry) => {
      if (entry.record.stage !== 'activate') return false;
      const checked = entry.plot.check();
      const health = checked.fault && JSON.stringify(checked);
      return health !== entry.health && Object.assign(entry, { health });
    });
    if (changed.length > 0) this.#options.onChange();
  }
}
