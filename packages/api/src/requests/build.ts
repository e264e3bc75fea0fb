import {
  type Bound,
  branchFrom,
  type Constraints,
  contains,
  type DomainEdge,
  type DomainId,
  domainLabel,
  endOf,
  METRICS,
  type OldLeaf,
  type PairRequest,
  type PathRequest,
  type Route,
  sequencesIn,
} from '@hpce/root';
import { unique } from '@hpce/runtime';
import { eachIn, FieldError, inField } from '../field-error.ts';
import type { Names } from './names.ts';
import { readDomain, readResource, readWaypoint } from './resources.ts';
import type { Written } from './schema.ts';

/** A tree that was computed before, and what was asked of it. */
export interface Earlier {
  readonly written: Written;
  readonly routes: readonly Route[];
}

export interface Job {
  /** With what it inherits from the tree that it changes. */
  readonly written: Written;
  readonly request: PathRequest;
  /** Set where a second path or tree is wanted. `request` is then the one that is shown first. */
  readonly pair?: PairRequest;
}

/** PCEP carries a domain tree as one sequence for each leaf domain, so a deep and wide one grows many times over. */
const MAX_SEQUENCED_DOMAINS = 1_000_000;

function refuse(field: keyof Written, cause: string): never {
  throw new FieldError([field], cause);
}

function boundsOf({ bounds = {} }: Written, p2mp: boolean): Bound[] {
  return (['tree', 'leaf'] as const).flatMap((scope) =>
    METRICS.flatMap((metric): Bound[] => {
      const max = bounds[scope]?.[metric];
      return max === undefined ? [] : [{ scope: p2mp ? scope : 'leaf', metric, max }];
    }),
  );
}

function constraintsOf(written: Written, names: Names, p2mp: boolean): Constraints {
  const {
    bandwidth,
    affinities,
    exclude = [],
    avoid = [],
    branchNodes,
    noBranchNodes,
    maxEntries,
    localBranches,
  } = written;
  if (branchNodes && noBranchNodes) refuse('noBranchNodes', 'give "branchNodes" or "noBranchNodes", not both');
  const listed = branchNodes ?? noBranchNodes;
  const branching =
    listed && eachIn(branchNodes ? 'branchNodes' : 'noBranchNodes', listed, (node) => readResource(node, names));
  return {
    bandwidth,
    affinities,
    exclude: [
      ...eachIn('exclude', exclude, (each) => ({ resource: readResource(each, names) })),
      ...eachIn('avoid', avoid, (each) => ({ resource: readResource(each, names), desired: true })),
    ],
    include: written.include && eachIn('include', written.include, (each) => readWaypoint(each, names)),
    branchNodes: branching && { allowed: branchNodes !== undefined, nodes: branching },
    bounds: boundsOf(written, p2mp),
    entries: written.entries && eachIn('entries', written.entries, (node) => names.idOf(node)),
    exits: written.exits && eachIn('exits', written.exits, (node) => names.idOf(node)),
    maxEntries,
    localBranches,
    noReentry: written.reentry === false || undefined,
  };
}

function sequencesOfTree(edges: readonly DomainEdge[], sourceDomains: readonly DomainId[]): DomainId[][] {
  if (edges.length === 0) return [];
  const entered = new Set(edges.map(([, downstream]) => downstream));
  const [top] = edges.find(([upstream]) => !entered.has(upstream)) ?? edges[0];
  if (sourceDomains.length > 0 && !sourceDomains.some((domain) => contains(top, domain))) {
    refuse(
      'domainTree',
      `the domain tree starts in ${domainLabel(top)}, but the source is in ${domainLabel(sourceDomains[0])}`,
    );
  }
  const sequences: DomainId[][] = [];
  let length = 0;
  for (const sequence of sequencesIn(branchFrom(top, edges))) {
    length += sequence.length;
    if (length > MAX_SEQUENCED_DOMAINS)
      refuse(
        'domainTree',
        `its sequences from the root to each last domain have over ${MAX_SEQUENCED_DOMAINS} entries in all`,
      );
    sequences.push(sequence);
  }
  return sequences;
}

function oldLeavesOf(
  { remove = [], reoptimise = false }: Written,
  added: readonly string[],
  { routes }: Earlier,
  names: Names,
): OldLeaf[] {
  const ends = routes.map(endOf);
  const listed = (field: 'remove' | 'reoptimise', nodes: readonly string[]): string[] =>
    nodes
      .map((node) => names.idOf(node))
      .map((id) => (ends.includes(id) ? id : refuse(field, `${names.nameOf(id)} is no leaf of the tree to change`)));
  const again = added.find((leaf) => ends.includes(leaf));
  if (again) refuse('leaves', `${names.nameOf(again)} is a leaf of the tree already`);
  const [removed, loosened] = [
    listed('remove', remove),
    reoptimise === true ? ends : listed('reoptimise', reoptimise || []),
  ];
  return routes.map((route) => ({
    route,
    fate: removed.includes(endOf(route)) ? 'remove' : loosened.includes(endOf(route)) ? 'reoptimise' : 'pin',
  }));
}

function requestOf(written: Written, names: Names, changed: Earlier | undefined): PathRequest {
  const { destination, domainTree = [], domainSequences = [], pceSequences = [], destinationDomain } = written;
  const p2mp = destination === undefined;
  if (!p2mp && (written.leaves || changed))
    refuse('destination', 'a request with "destination" is for a path, which has no leaves to give or change');
  if (!changed && (written.remove || written.reoptimise))
    refuse('change', '"remove" and "reoptimise" need "change", which names the tree');
  if ([domainTree, domainSequences, pceSequences].filter(({ length }) => length > 0).length > 1) {
    refuse(
      pceSequences.length > 0 ? 'pceSequences' : 'domainSequences',
      'give only one of "domainTree", "domainSequences" and "pceSequences"',
    );
  }
  if (pceSequences.some(([first]) => first !== pceSequences[0][0]))
    refuse('pceSequences', "every PCE sequence must start with the source's PCE");
  const source = inField(['source'], () => names.idOf(written.source ?? refuse('source', '"source" is missing')));
  const leaves = p2mp
    ? unique(eachIn('leaves', written.leaves ?? [], (leaf) => names.idOf(leaf)))
    : [inField(['destination'], () => names.idOf(destination))];
  if (leaves.length === 0 && !changed) refuse('leaves', '"leaves" is missing or empty');
  const { procedure, budgetMs, enumerate, domainObjective, sequenceOnly, saveCore, useCore } = written;
  const sequences = [
    ...sequencesOfTree(domainTree, names.domainsOf(source)),
    ...eachIn('domainSequences', domainSequences, (sequence) => sequence.map((domain) => readDomain(domain, names))),
  ];
  if (!p2mp && sequences.length > 1)
    refuse(domainTree.length > 0 ? 'domainTree' : 'domainSequences', 'a path follows one domain sequence');
  if (changed && saveCore) refuse('saveCore', 'a core tree is stored from a new tree, not from a change');
  return {
    ...{ p2mp, source, leaves, procedure, budgetMs, enumerate, domainObjective, sequenceOnly, saveCore, useCore },
    oldLeaves: changed && oldLeavesOf(written, leaves, changed, names),
    objective: p2mp ? (written.objective ?? 'mct') : 'spt',
    metric: written.metric ?? 'te',
    constraints: constraintsOf(written, names, p2mp),
    domainSequences: sequences,
    pceSequences: pceSequences.flat(),
    destinationDomain: destinationDomain && inField(['destinationDomain'], () => readDomain(destinationDomain, names)),
  };
}

/** What a later request takes over from an earlier tree. */
function inherited({ written }: Earlier): Written {
  const { leaves, name, change, remove, reoptimise, saveCore, diverse, diverseFrom, strict, reference, ...kept } =
    written;
  return kept;
}

function pairOf(written: Written, request: PathRequest, rival: Earlier | undefined): PairRequest | undefined {
  if (!written.diverse && !rival)
    return written.strict === undefined ? undefined : refuse('strict', '"strict" needs "diverse"');
  const wish = { diverse: written.diverse ?? ['link' as const], partial: !(written.strict ?? !request.p2mp) };
  if (!rival) return { first: request, second: request, ...wish };
  const oldLeaves = rival.routes.map((route): OldLeaf => ({ route, fate: 'pin' }));
  const { metric, objective } = request;
  return {
    first: { p2mp: true, source: rival.routes[0][0].node, leaves: [], oldLeaves, metric, objective, constraints: {} },
    second: request,
    ...wish,
  };
}

export function buildJob(own: Written, names: Names, [changed, rival]: readonly (Earlier | undefined)[] = []): Job {
  if (changed && (rival || own.diverse)) refuse('change', 'a change cannot also ask for a diverse tree');
  if (rival?.routes.length === 0) refuse('diverseFrom', 'the tree to stay apart from has no routes');
  const base = changed ?? rival;
  const sameLeaves = rival && !own.destination && !rival.written.destination ? { leaves: rival.routes.map(endOf) } : {};
  const written = { ...(base && inherited(base)), ...sameLeaves, ...own };
  const request = requestOf(written, names, changed);
  return { written, request, pair: pairOf(written, request, rival) };
}
