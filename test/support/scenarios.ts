import type { Constraints, Measure, PathRequest, Resource } from '@hpce/root';
import { allowedPaths, cheapestTree, costOf } from './brute-force.ts';
import { measureOf } from './checker.ts';
import { treeRequest } from './cluster.ts';
import { type FlatNetwork, flatten } from './flat-network.ts';
import { ALL_ATTRIBUTES, AWKWARD, type DomainValue, type NetworkOptions, randomNetwork } from './networks.ts';
import { type Random, seeded } from './random.ts';

interface Draw {
  readonly random: Random;
  readonly network: FlatNetwork;
  /** As yet without constraints. */
  readonly request: PathRequest;
}

export interface Scenario {
  readonly network?: NetworkOptions;
  readonly constraints?: (draw: Draw) => Constraints;
}

export function host(address: string): Resource {
  return { kind: 'prefix', address, length: address.includes(':') ? 128 : 32, wholeNode: true };
}

const anyNode = ({ random, network }: Draw): Resource => host(random.pick([...network.nodes.keys()]));
const anyDomain = ({ random, network }: Draw): Resource => ({
  kind: 'domain',
  domain: random.pick([...network.files.keys()]),
});
const anySrlg = ({ random }: Draw): Resource => ({ kind: 'srlg', srlg: random.int(1, 8) });

function anyLink({ random, network }: Draw): Resource {
  const { from, to } = random.pick(network.arcs);
  return { kind: 'link', from, to };
}

function innerInterface({ random, network }: Draw): Resource {
  const { from, interfaceId } = random.pick(network.arcs.filter(({ domain, toDomain }) => domain === toDomain));
  return { kind: 'unnumbered', routerId: from, interfaceId };
}

function someCrossings({ random, network }: Draw): FlatNetwork['arcs'] {
  return random.sample(
    network.arcs.filter(({ domain, toDomain }) => domain !== toDomain),
    random.int(1, 3),
  );
}

/** A bound near what the best tree without it has, so that it often bites. */
function tight(measure: Measure): (draw: Draw) => Constraints {
  return ({ random, network, request }) => {
    const paths = [...(cheapestTree(network, request)?.tree.values() ?? [])];
    return { bounds: [{ ...measure, max: Math.ceil(measureOf(paths, measure) * (0.7 + 0.35 * random.next())) }] };
  };
}

const excluding = (resourceOf: (draw: Draw) => Resource, more = {}): Scenario => ({
  constraints: (draw) => ({ exclude: [{ resource: resourceOf(draw), ...more }] }),
});

const including = (...resourcesOf: ((draw: Draw) => Resource)[]): Scenario => ({
  constraints: (draw) => ({ include: resourcesOf.map((resourceOf) => ({ resource: resourceOf(draw) })) }),
});

const SINGLE = {
  none: {},
  bandwidth: { constraints: () => ({ bandwidth: 5e9 }) },
  affinities: {
    constraints: ({ random }) => ({
      affinities: {
        excludeAny: random.pick([0, 4]),
        includeAny: random.pick([0, 3, 6]),
        includeAll: random.pick([0, 1, 3]),
      },
    }),
  },
  'excluded node': excluding(anyNode),
  'excluded link': excluding(anyLink),
  'excluded interface': excluding(innerInterface),
  'excluded SRLG': excluding(anySrlg),
  'excluded domain': excluding(anyDomain),
  'excluded SRLGs of a link': excluding(anyLink, { bySrlg: true }),
  'transit policy': { network: { noTransit: 0.4 } },
  'boundary disclosure': { network: { boundaryDisclosure: 0.6 } },
  'IGP areas': { network: { areas: 0.6, systems: [2, 3], nodes: [2, 3] } },
  'named entries': { constraints: (draw) => ({ entries: someCrossings(draw).map(({ to }) => to) }) },
  'named exits': { constraints: (draw) => ({ exits: someCrossings(draw).map(({ from }) => from) }) },
  'named borders': {
    constraints: (draw) => ({
      borders: someCrossings(draw).map(({ from, to, toDomain }) => ({
        address: draw.random.pick([from, to]),
        downstream: toDomain,
      })),
    }),
  },
  'included node': including(anyNode),
  'included link': including(anyLink),
  'included SRLG': including(anySrlg),
  'included domain': including(anyDomain),
  'two waypoints': including(anyNode, anyNode),
  'strict waypoint': {
    constraints: ({ random, network }) => {
      const { from, to } = random.pick(network.arcs);
      return { include: [{ resource: host(from) }, { resource: host(to), strict: true }] };
    },
  },
  'delay to a leaf': { constraints: tight({ scope: 'leaf', metric: 'delay' }) },
  'hops to a leaf': { constraints: tight({ scope: 'leaf', metric: 'hops' }) },
  'TE metric to a leaf': { constraints: tight({ scope: 'leaf', metric: 'te' }) },
  'domains to a leaf': { constraints: tight({ scope: 'leaf', metric: 'domains' }) },
  'border nodes to a leaf': { constraints: tight({ scope: 'leaf', metric: 'borderNodes' }) },
  'TE metric of the tree': { constraints: tight({ scope: 'tree', metric: 'te' }) },
  'IGP metric of the tree': { constraints: tight({ scope: 'tree', metric: 'igp' }) },
  'hops of the tree': { constraints: tight({ scope: 'tree', metric: 'hops' }) },
  'domains of the tree': { constraints: tight({ scope: 'tree', metric: 'domains' }) },
  'border nodes of the tree': { constraints: tight({ scope: 'tree', metric: 'borderNodes' }) },
  'nodes that cannot branch': { network: { nonBranching: 0.3 } },
  'nodes that cannot bud': { network: { nonBudding: 0.3 } },
  BNC: {
    constraints: (draw) => ({
      branchNodes: { allowed: draw.random.chance(0.3), nodes: Array.from({ length: 6 }, () => anyNode(draw)) },
    }),
  },
  'limit on entries': { constraints: ({ random }) => ({ maxEntries: random.pick([1, 1, 2]) }) },
  'local branches': { constraints: () => ({ localBranches: true }) },
  'no re-entry': { constraints: () => ({ noReentry: true }) },
} satisfies Record<string, Scenario>;

export type ScenarioName = keyof typeof SINGLE;
export const SCENARIO_NAMES = Object.keys(SINGLE) as ScenarioName[];

export interface Case {
  readonly files: DomainValue[];
  readonly network: FlatNetwork;
  readonly request: PathRequest;
}

/** A network small enough for brute force, and a request under all the named scenarios at once. */
export function drawCase(seed: number, names: readonly ScenarioName[]): Case {
  const random = seeded(seed + 1_000_000);
  const scenarios = names.map((name): Scenario => SINGLE[name]);
  const small = { ...ALL_ATTRIBUTES, ...(seed % 2 === 0 && AWKWARD), systems: [3, 4], nodes: [2, 4] };
  const files = randomNetwork(seed, Object.assign(small, ...scenarios.map(({ network }) => network)));
  const network = flatten(files);
  const [source, ...leaves] = random.sample([...network.nodes.keys()], random.int(2, 5));
  const request = treeRequest(source, leaves, {
    metric: random.pick(['te', 'te', 'igp', 'hops', 'delay']),
    budgetMs: 100,
  });
  const constraints = scenarios
    .map((scenario) => scenario.constraints?.({ random, network, request }) ?? {})
    .reduce((all, own) => {
      const joined = Object.entries(own).map(([kind, rule]) => [
        kind,
        Array.isArray(rule) ? [...(all[kind] ?? []), ...rule] : rule,
      ]);
      return Object.assign(all, Object.fromEntries(joined));
    }, {});
  return { files, network, request: { ...request, constraints } };
}

/** What brute force finds: the shortest allowed path to each leaf that has one, and the best tree to all of those. */
export function truthOf({ network, request }: Case): { distances: Map<string, number>; cost?: number } {
  const choices = new Map([...allowedPaths(network, request)].filter(([, paths]) => paths.length > 0));
  const distances = new Map([...choices].map(([leaf, [path]]) => [leaf, costOf(request, [path])]));
  return { distances, cost: cheapestTree(network, request, choices)?.cost };
}
