export const WAYS = {
  'shortest-path': { objective: 'spt', procedure: 'core-tree' },
  'core-tree': { objective: 'mct', procedure: 'core-tree' },
  joint: { objective: 'mct', procedure: 'joint' },
} as const;
export type Way = keyof typeof WAYS;

export const WAY_NAMES: Readonly<Record<Way, string>> = {
  'shortest-path': 'Shortest paths',
  'core-tree': 'Core tree',
  joint: 'Joint',
};

export const METRIC_NAMES = { te: 'TE', igp: 'IGP', hops: 'Hops', delay: 'Delay' } as const;

export const KIND_NAMES = {
  p2mp: 'Tree (p2mp)',
  mp2p: 'Leaves to source (mp2p)',
  mp2mp: 'All to all (mp2mp)',
  p2p: 'Path (p2p)',
  protected: 'Protected path',
  bidirectional: 'Bidirectional path',
} as const;
export type Kind = keyof typeof KIND_NAMES;

/** A request as the form holds it. The PCE judges the text. */
export interface Draft {
  readonly source?: string;
  readonly leaves: readonly string[];
  readonly exclude: readonly string[];
  readonly way: Way;
  readonly metric: keyof typeof METRIC_NAMES;
  readonly bandwidth: string;
  readonly delayMs: string;
}

export const NEW_DRAFT: Draft = { leaves: [], exclude: [], way: 'core-tree', metric: 'te', bandwidth: '', delayMs: '' };

export const isComplete = ({ source, leaves }: Draft): boolean => source !== undefined && leaves.length > 0;

export const toggled = (list: readonly string[], item: string): string[] =>
  list.includes(item) ? list.filter((each) => each !== item) : [...list, item];

export function withSource(draft: Draft, source: string): Draft {
  return { ...draft, source, leaves: draft.leaves.filter((leaf) => leaf !== source) };
}

/** The first node is the source, and the others are leaves. Picking one again takes it off. */
export function picked(draft: Draft, node: string): Draft {
  if (draft.source === node) return { ...draft, source: undefined };
  if (draft.source === undefined) return withSource(draft, node);
  return { ...draft, leaves: toggled(draft.leaves, node) };
}

function constraintsOf({ exclude, metric, bandwidth, delayMs }: Draft): object {
  const delay = Number(delayMs) * 1000;
  if (!(delay >= 0 && delay < Infinity)) throw new Error(`the delay "${delayMs}" is no number of milliseconds`);
  return {
    metric,
    exclude: exclude.length > 0 ? exclude : undefined,
    bandwidth: bandwidth.trim() || undefined,
    bounds: delayMs.trim() ? { leaf: { delay } } : undefined,
  };
}

export function treeRequest(draft: Draft, way: Way): object {
  return { source: draft.source, leaves: draft.leaves, ...WAYS[way], ...constraintsOf(draft) };
}

export function serviceFile(draft: Draft, name: string, kind: Kind): object {
  const { source, leaves, way } = draft;
  const common = { name, kind, ...constraintsOf(draft) };
  if (kind === 'p2mp') return { ...common, ...WAYS[way], source, leaves };
  if (kind === 'mp2p') return { ...common, ...WAYS[way], destination: source, sources: leaves };
  if (kind === 'mp2mp') return { ...common, ...WAYS[way], members: [source, ...leaves] };
  if (leaves.length > 1) throw new Error(`a path has one destination, but ${leaves.length} leaves are picked`);
  return { ...common, source, destination: leaves[0] };
}
