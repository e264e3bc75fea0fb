import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { RpFlag } from '@hpce/pcep';
import { eventually } from '../support/hpce.ts';
import { connectPcc, pathsOf, rp } from '../support/pcc.ts';
import { FILES, writerOf } from './deployment.ts';

/** A parent waits `waitMs` and the budget at each stage of a request. This allows for all of them. */
const DEADLINE_MS = 30_000;
/** A key lives for ten minutes. */
const RECHECK_MS = 8 * 60_000;
const PAUSE_MS = 100;

export const NODES = FILES.flatMap(({ nodes }) => nodes.map(({ id }) => id));
export const domainOf = (node) => `d${node.split('.')[1]}`;
const METRICS = new Map(
  FILES.flatMap(({ links, peerings }) => [...links, ...peerings]).flatMap(({ from, to, metric }) => [
    [`${from} ${to}`, metric],
    [`${to} ${from}`, metric],
  ]),
);

/** Undefined if no replica is ready, or the one that was has gone. */
export async function call(replicas, method, path, body) {
  const writer = await writerOf(replicas);
  if (!writer?.http) return undefined;
  const init = {
    method,
    signal: AbortSignal.timeout(DEADLINE_MS),
    ...(body && { headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) }),
  };
  try {
    const response = await fetch(`${writer.http}/v1${path}`, init);
    const text = await response.text();
    return { status: response.status, body: text && JSON.parse(text) };
  } catch (error) {
    if (error.name === 'TimeoutError') throw new Error(`${method} ${path} at ${writer.name} missed its deadline`);
    return undefined;
  }
}

/** Repeats each step until it is stopped. Stopping throws what a step threw. */
export function keepDoing(...steps) {
  let isOver = false;
  const loops = Promise.allSettled(
    steps.map(async (step) => {
      while (!isOver) await step().then(() => sleep(PAUSE_MS));
    }),
  );
  return async () => {
    isOver = true;
    for (const result of await loops) if (result.status === 'rejected') throw result.reason;
  };
}

/** Asks for trees, and checks each against the topology once its keys can be opened. */
export class Trees {
  counts = { whole: 0, partial: 0, refused: 0, unreached: 0, keys: 0, keysOpened: 0, slowestMs: 0 };
  #pces;
  #unchecked = [];
  #keys = new Map();

  constructor(pces) {
    this.#pces = pces;
  }

  /** True if every leaf was served. */
  async ask(request, at = 'parent') {
    const start = Date.now();
    const answer = await call(this.#pces[at], 'POST', '/trees', request);
    this.counts.slowestMs = Math.max(this.counts.slowestMs, Date.now() - start);
    if (answer?.status !== 200) {
      assert(!answer || (answer.status === 503 && answer.body.error), `an unclear error: ${JSON.stringify(answer)}`);
      this.counts[answer ? 'refused' : 'unreached']++;
      return false;
    }
    const { unreachable, reasons = [] } = answer.body;
    assert.deepEqual(reasons.flatMap(({ leaves, reason }) => (reason ? leaves : [])).sort(), unreachable.toSorted());
    this.#unchecked.push({ request, tree: answer.body, at: start });
    this.counts[unreachable.length > 0 ? 'partial' : 'whole']++;
    return unreachable.length === 0;
  }

  /** Also opens every earlier key again, which must still give the same segment. */
  async check() {
    const trees = this.#unchecked.splice(0);
    for (const { tree, at } of trees) {
      for (const hidden of tree.hidden ?? []) {
        const known = this.#keys.get(`${hidden.pceId} ${hidden.key}`) ?? hidden;
        assert.deepEqual([known.from, known.to], [hidden.from, hidden.to], 'a key was issued for two segments');
        if (known === hidden) this.counts.keys++;
        this.#keys.set(`${hidden.pceId} ${hidden.key}`, { ...known, at });
      }
    }
    for (const [name, { at }] of this.#keys) if (Date.now() - at > RECHECK_MS) this.#keys.delete(name);
    for (const { domain } of FILES) {
      // A NATS server that returns may set off one more election, and a writer that steps down closes its sessions.
      for (let tries = 1; !(await this.#open(domain.name)); tries++) assert(tries < 4, 'the writer keeps changing');
    }
    for (const { request, tree } of trees) this.#checkTree(request, tree);
  }

  /** False if the session ended first. */
  async #open(domain) {
    const operator = await eventually(async () => connectPcc((await writerOf(this.#pces[domain])).pcep));
    const closed = new Promise((resolve) => operator.session.onClose(() => resolve(undefined)));
    const own = [...this.#keys.values()].filter(({ from }) => domainOf(from) === domain);
    for (const [index, known] of own.entries()) {
      const subobjects = [{ kind: 'path-key', key: known.key, pceId: known.pceId }];
      const asking = operator.ask([rp(RpFlag.PathKey, index + 1), { kind: 'path-key', subobjects }]);
      const response = await Promise.race([asking, closed]);
      if (!response) return false;
      const [hops] = pathsOf(response);
      assert(hops, `a key was lost: ${JSON.stringify(known)}`);
      assert.deepEqual(
        [hops[0], hops.at(-1), hops],
        [known.from, known.to, known.hops ?? hops],
        'a key has changed its segment',
      );
      known.hops = hops;
      this.counts.keysOpened++;
    }
    operator.close();
    return true;
  }

  #checkTree({ source, leaves }, tree) {
    const above = new Map();
    for (const [from, to] of tree.links) {
      const hidden = tree.hidden?.find((each) => each.from === from && each.to === to);
      const hops = hidden ? this.#keys.get(`${hidden.pceId} ${hidden.key}`).hops : [from, to];
      hops.slice(1).forEach((node, at) => {
        assert(node !== source && (above.get(node) ?? hops[at]) === hops[at], `no tree: ${JSON.stringify(tree)}`);
        above.set(node, hops[at]);
      });
    }
    const reached = new Set([source]);
    for (const node of reached) for (const [below, upper] of above) if (upper === node) reached.add(below);
    const cost = [...above].reduce((sum, [to, from]) => sum + METRICS.get(`${from} ${to}`), 0);
    const missed = leaves.filter((leaf) => !reached.has(leaf) && !tree.unreachable.includes(leaf));
    assert.deepEqual(
      [cost, reached.size, missed],
      [tree.cost ?? 0, above.size + 1, []],
      `a wrong tree: ${JSON.stringify(tree)}`,
    );
  }
}
