import type { ResultJson } from '@hpce/api';
import { groupBy, uniqueBy } from './collections.ts';
import { type Drawing, type Line, lineKey, linesOfResult, toned } from './drawing.ts';
import type { Network } from './network.ts';
import { counted, figure } from './words.ts';

/** More costs than this cannot be read on a map. */
const MAX_PRICED = 80;

export interface Step extends Pick<Drawing, 'lines' | 'arrows' | 'notes'> {
  readonly title: string;
  readonly caption: string;
}

type Offers = NonNullable<ResultJson['offers']>;
type DomainOf = (node: string) => string;

function offeredLines(offers: Offers): Line[] {
  const lines = offers.flatMap(({ segments, crossings }): Line[] => [
    ...segments.map(({ from, to, cost }): Line => ({ from, to, isHidden: true, tone: 'offer', label: figure(cost) })),
    ...crossings.map(({ from, to }): Line => ({ from, to, isHidden: false, tone: 'offer' })),
  ]);
  return uniqueBy(lines, lineKey);
}

/** The crossings, each with the segment that leads to it from its domain's entry. */
function coreOf(tree: readonly Line[], crossings: readonly Line[], domainOf: DomainOf): Line[] {
  const before = new Map(tree.map(({ from, to }) => [to, from]));
  const segments = crossings.flatMap(({ from: exit }): Line[] => {
    let entry = exit;
    for (let at = before.get(exit); at !== undefined && domainOf(at) === domainOf(exit); at = before.get(at))
      entry = at;
    return entry === exit ? [] : [{ from: entry, to: exit, isHidden: true, tone: 'tree' }];
  });
  return uniqueBy([...segments, ...crossings], lineKey);
}

function choiceCaption({ pathSets, coreCost, proofs }: ResultJson, crossings: number): string {
  const chosen = counted(crossings, 'link');
  const proof = proofs?.[0].gap === 0 ? ' It is proven optimal.' : '';
  if (!pathSets)
    return `The root solves one Steiner problem on the summaries, and keeps ${chosen} between domains.${proof}`;
  const cost = coreCost === undefined ? '' : ` at a cost of ${figure(coreCost)}`;
  return `Of ${counted(pathSets, 'PathSet')}, this one wins${cost}, with ${chosen} between domains.${proof}`;
}

/** How a tree was found, as far as this view may know. The last step is the tree. */
export function stepsOf(result: ResultJson, leaves: readonly string[], network: Network): Step[] {
  const { offers, domains = [], proofs } = result;
  const domainOf: DomainOf = (node) => network.nodes.get(node)?.domain ?? '';
  const tree = linesOfResult(result);
  const crossings = tree.filter(({ from, to }) => domainOf(from) !== domainOf(to));
  const last = {
    title: 'Tree',
    caption: `${counted(leaves.length - result.unreachable.length, 'leaf', 'leaves')} in a tree through ${counted(domains.length, 'domain')}, at a cost of ${figure(result.cost)}.${result.hidden ? ' Dashed segments are hidden behind path keys.' : ''}`,
    lines: tree,
  };
  if (crossings.length === 0) return [last];

  const isCore = proofs?.[0].of === 'core';
  const pairs =
    isCore && offers
      ? offers.flatMap(({ domain, crossings }) =>
          crossings.map(({ neighbour }) => [`${domain}`, `${neighbour}`] as const),
        )
      : crossings.map(({ from, to }) => [domainOf(from), domainOf(to)] as const);
  const leavesIn = groupBy(leaves, domainOf);
  const leafNotes = new Map([...leavesIn].map(([domain, own]) => [domain, counted(own.length, 'leaf', 'leaves')]));
  const offered = offeredLines(offers ?? []);
  const prices = new Map(offered.map((line) => [lineKey(line), line.label]));
  const unpriced = offered.map((line) => ({ ...line, label: undefined }));
  const asking = isCore
    ? 'From the leaf domains back, each domain prices its ways from entries to exits, and shows no hop.'
    : 'Each domain prices the ways among its boundary nodes, and shows no hop.';
  const feeding = new Set(crossings);
  return [
    {
      title: 'Domain tree',
      caption: isCore
        ? 'The root settles which domain feeds which, before any path is computed.'
        : 'Which domain feeds which. Here it follows from the costs, so it is settled with the crossings.',
      lines: [],
      arrows: uniqueBy(pairs, (pair) => pair.join()),
      notes: leafNotes,
    },
    {
      title: isCore ? 'VSPTs' : 'Summaries',
      caption: offers ? asking : `${asking} The prices go to the root, and this view gets only their number.`,
      lines: offered.length > MAX_PRICED ? unpriced : offered,
      notes: new Map(domains.map(({ domain, offered: count }) => [`${domain}`, `${figure(count)} offered`])),
    },
    {
      title: isCore ? 'PathSet' : 'Crossings',
      caption: choiceCaption(result, crossings.length),
      lines: [
        ...(isCore ? toned(unpriced, 'faint') : []),
        ...coreOf(tree, crossings, domainOf).map((line) => ({ ...line, label: prices.get(lineKey(line)) })),
      ],
    },
    {
      title: 'Grafts',
      caption:
        'All at once, each domain joins its entries to its exits and leaves by its own cheapest forest, here in blue.',
      lines: tree.map((line) => (feeding.has(line) ? line : { ...line, tone: 'backup' })),
      notes: leafNotes,
    },
    last,
  ];
}
