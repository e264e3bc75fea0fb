import { NoPathError, type Route } from '@hpce/root';
import { inlinePool } from '@hpce/runtime';
import { expect, test } from 'vitest';
import { seeded } from '../../../test/support/random.ts';
import { Segments } from '../src/sr/segments.ts';
import { endOf, idOf, nameOf, Routers, randomWorld, simplePaths, total, type Wire } from './sr-oracle.ts';
import { eroOf, labelsOf, landOf, requestOf, rulesOf } from './sr-support.ts';

const SEEDS = 400;

function* cases() {
  for (let seed = 1; seed <= SEEDS; seed++) {
    const random = seeded(seed);
    const world = randomWorld(random);
    // The oracle adds whole numbers; the product gets tenths, whose sums are rounded.
    const unit = random.pick([1, 10]);
    const nodes = world.labels.map((label, node) => ({ id: idOf(node), sid: label && label - 16000 }));
    const links = world.wires.map(({ from, to, id, igp, te, delay, label }) => ({
      from: idOf(from),
      to: idOf(to),
      oneWay: true,
      fromInterface: id,
      igpMetric: igp / unit,
      metric: te,
      delayUs: delay,
      fromSid: label,
    }));
    const land = landOf(
      { nodes, links },
      world.wires.flatMap(({ down }, arc) => (down ? [arc] : [])),
    );
    const wiresOf = (route: Route) =>
      route.slice(1).map(({ node, link }, at) => {
        const parallel = world.wires.filter(({ from, to }) => idOf(from) === route[at].node && idOf(to) === node);
        return parallel.filter(({ id }) => id === (link ?? id)).sort((a, b) => a.te - b.te)[0];
      });
    yield { seed, random, world, wiresOf, routers: new Routers(world), segments: new Segments(() => land, inlinePool) };
  }
}

test('a list pins its route, no shorter list does, and a refusal means that none does', async () => {
  const seen = new Set<number | undefined>();
  for (const { seed, world, routers, segments } of cases()) {
    const depths = routers.depths(0);
    for (const path of simplePaths(world, 0)) {
      const route = [{ node: idOf(0) }, ...path.map(({ to, id }) => ({ node: idOf(to), link: id }))];
      const labels = await segments.listFor(route).then(labelsOf, (error) => {
        if (!(error instanceof NoPathError)) throw error;
        return undefined;
      });
      expect(labels?.length, `seed ${seed}, path ${nameOf(path)}`).toBe(depths.get(nameOf(path)));
      if (labels) expect(nameOf(routers.pinnedBy(0, labels) ?? []), `seed ${seed}`).toBe(nameOf(path));
      seen.add(labels?.length);
    }
  }
  expect([...seen]).toEqual(expect.arrayContaining([undefined, 0, 1, 2, 3, 4, 5]));
});

test('any list of labels is read as routers would forward it', () => {
  const seen = new Set<boolean | undefined>();
  for (const { seed, random, world, routers, segments, wiresOf } of cases()) {
    for (let round = 0; round < 10; round++) {
      const labels = Array.from({ length: random.int(1, 3) }, () => random.pick(world.labels) ?? random.int(500, 502));
      let ways: Wire[][] = [[]];
      for (const label of labels) {
        const owner = world.labels.indexOf(label);
        ways = ways.flatMap((way) => routers.forward(endOf(0, way), label).map((more) => [...way, ...more]));
        ways = ways.filter((way) => owner < 0 || endOf(0, way) === owner);
      }
      const found = segments.routeOf(idOf(0), eroOf(labels));
      expect(found?.pinned, `seed ${seed}, ${labels}`).toBe(ways.length > 0 ? ways.length === 1 : undefined);
      if (found) expect(ways.map(nameOf), `seed ${seed}`).toContain(nameOf(wiresOf(found.route)));
      seen.add(found?.pinned);
    }
  }
  expect(seen.size).toBe(3);
});

function passes(path: Wire[], waypoints: (number | Wire)[]) {
  const steps = [0, ...path.flatMap((wire) => [wire, wire.to])];
  const places = waypoints.map((waypoint) => steps.indexOf(waypoint));
  return places.every((place, at) => place >= (places[at - 1] ?? 0));
}

test('the path within a depth is the cheapest that meets the rules', async () => {
  let dearer = 0;
  for (const { seed, random, world, routers, segments, wiresOf } of cases()) {
    const depths = routers.depths(0);
    const paths = simplePaths(world, 0);
    const nodes = [...world.labels.keys()];
    for (let round = 0; round < 16; round++) {
      const [target, depth] = [random.pick(nodes), random.pick([0, 1, 2, 2, 3, 3, 4, Infinity])];
      const [delay, hops] = [random.pick([Infinity, random.int(2, 12)]), random.pick([Infinity, Infinity, 3])];
      const banned = random.sample(world.wires, random.int(0, 2));
      const waypoints = Array.from({ length: random.pick([0, 0, 1, 2]) }, () =>
        random.chance(0.7) ? random.pick(nodes) : random.pick(world.wires),
      );
      const rules = rulesOf({
        bannedArcs: banned.map(({ id }) => id - 1),
        leafBounds: delay < Infinity ? [{ metric: 'delay', max: delay }] : [],
        treeBounds: hops < Infinity ? [{ metric: 'hops', max: hops }] : [],
        passages: waypoints.map((at) =>
          typeof at === 'number'
            ? { vertices: [at], runs: [], strict: false }
            : { vertices: [], runs: [[at.id - 1]], strict: false },
        ),
      });
      const lawful = paths
        .filter((path) => endOf(0, path) === target && total(path, 'delay') <= delay && path.length <= hops)
        .filter((path) => passes(path, waypoints) && !path.some((wire) => banned.includes(wire)));
      const fitting = lawful.filter((path) => (depths.get(nameOf(path)) ?? Number.NaN) <= depth);
      const least = (among: Wire[][]) => Math.min(...among.map((path) => total(path, 'te')));
      const route = await segments.within(requestOf(idOf(0), idOf(target)), rules, depth);
      expect(route ? total(wiresOf(route), 'te') : Infinity, `seed ${seed}, round ${round}`).toBe(least(fitting));
      if (route) expect(fitting.map(nameOf), `seed ${seed}`).toContain(nameOf(wiresOf(route)));
      if (route && least(fitting) > least(lawful)) dearer++;
    }
  }
  expect(dearer).toBeGreaterThan(100);
});
