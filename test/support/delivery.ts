import { expect, vi } from 'vitest';
import { SERVICES } from './router-lab.ts';

const WAIT = { timeout: 60_000, interval: 20 };

function neighboursIn(files, failed) {
  const neighbours = new Map();
  for (const { from, to } of files.flatMap(({ links, peerings }) => [...links, ...peerings])) {
    const isFailed =
      'node' in failed
        ? [from, to].includes(failed.node)
        : [from, to].every((end) => end === failed.from || end === failed.to);
    for (const [a, b] of isFailed
      ? []
      : [
          [from, to],
          [to, from],
        ])
      neighbours.set(a, [...(neighbours.get(a) ?? []), b]);
  }
  return neighbours;
}

/** For networks whose links all run both ways. */
function staysConnected(files, failed, members) {
  const neighbours = neighboursIn(files, failed);
  const reached = new Set([members[0]]);
  for (const node of reached) for (const next of neighbours.get(node) ?? []) reached.add(next);
  return members.every((member) => reached.has(member));
}

export function elementsUsed(traces, members) {
  const hops = [...traces.values()].flatMap((trace) => trace.hops);
  const links = new Map(hops.map(({ from, to }) => [`${[from, to].sort()}`, { from, to }]));
  const nodes = new Set(hops.map(({ to }) => to).filter((node) => !members.includes(node)));
  return [...links.values(), ...[...nodes].map((node) => ({ node }))];
}

/** Applies a change, and sends packets after every message that a router handles meanwhile. */
export async function expectHitless(lab, written, staying) {
  const faults = new Set();
  let steps = 0;
  lab.watch(() => {
    steps++;
    for (const [sender, receivers] of staying) {
      const { delivered, looped } = lab.routers.send(sender, 'tv');
      if (looped) faults.add(`${sender} loops`);
      for (const node of new Set([...receivers, ...delivered.keys()])) {
        const copies = delivered.get(node) ?? 0;
        const isWrong = receivers.includes(node) ? copies !== 1 : copies > Number(node !== sender);
        if (isWrong) faults.add(`${node} got ${copies} from ${sender}`);
      }
    }
  });
  const { status, traces } = await lab.apply(written);
  lab.watch(undefined);
  expect(status.reason).toBeUndefined();
  expect([...faults, ...lab.faults(traces)]).toEqual([]);
  return { steps, traces };
}

/** Those who get a sender's packet now and are members still. */
function audienceAmong(traces, members) {
  return [...traces].flatMap(([sender, { delivered }]) =>
    members.includes(sender) ? [[sender, [...delivered.keys()].filter((node) => members.includes(node))]] : [],
  );
}

export async function expectGone(lab) {
  await lab.services.delete('tv');
  await vi.waitFor(() => expect(lab.services.get('tv')?.state).toBeUndefined(), WAIT);
  await vi.waitFor(() => expect(lab.leftovers()).toEqual([]), WAIT);
}

export async function restore(lab, element) {
  const areAllBack = () =>
    [...lab.cluster.children].every(
      ([ted, { pce }]) =>
        pce.sessions().filter(({ role, synchronised }) => role === 'router' && synchronised).length ===
        ted.nodes.length,
    );
  lab.routers.restore(element);
  lab.emulation.tell(element, true);
  await vi.waitUntil(areAllBack, WAIT);
}

/**
 * A service's whole life: set-up, a graft, a prune, a move, failures one at a time, and removal. The last of `nodes`
 * joins late, and the one before it leaves. Gives how many steps and failures were checked.
 */
export async function liveThrough(lab, files, kind, nodes, random, maxFailures) {
  const service = (members, more = {}) => ({ ...SERVICES[kind](members), bandwidth: '1M', ...more });
  const [first, members] = [nodes.slice(0, -1), nodes.toSpliced(-2, 1)];
  let { traces, steps } = await expectHitless(lab, service(first), []);
  const change = async (written, staying) => {
    const done = await expectHitless(lab, written, audienceAmong(traces, staying));
    ({ traces } = done);
    steps += done.steps;
  };
  await change(service(nodes), first);
  await change(service(members), members);
  const survivable = () => elementsUsed(traces, members).filter((element) => staysConnected(files, element, members));
  const bypassed = survivable().find(({ node }) => node);
  await change(service(members, { bandwidth: '2M', exclude: bypassed ? [bypassed.node] : [] }), members);
  expect(elementsUsed(traces, members)).not.toContainEqual(bypassed);
  await change(service(members), members);
  const failed = new Set();
  const untried = () => survivable().filter((element) => !failed.has(JSON.stringify(element)));
  while (failed.size < maxFailures && untried().length > 0) {
    const element = random.pick(untried());
    failed.add(JSON.stringify(element));
    // Applying it again clears the damping, which would double with each failure.
    await lab.apply(service(members));
    expect(lab.faults(lab.simulation.fail([element]).traces).filter((fault) => !fault.includes('got 0'))).toEqual([]);
    const repaired = await lab.simulation.repair([element]);
    expect({ element, reason: repaired.status.reason, faults: lab.faults(repaired.traces) }).toEqual({
      element,
      faults: [],
    });
    await restore(lab, element);
    traces = lab.simulation.send();
  }
  await expectGone(lab);
  return { steps, failures: failed.size };
}
