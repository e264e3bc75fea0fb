import type { LspJson, ResultJson, ServiceJson } from '@hpce/api';
import { uniqueBy } from './collections.ts';

export type Tone = 'tree' | 'backup' | 'offer' | 'faint' | 'former';

export interface Line {
  readonly from: string;
  readonly to: string;
  /** It stands for a way through a domain, which the domain keeps to itself. */
  readonly isHidden: boolean;
  readonly tone: Tone;
  readonly label?: string;
}

/** What is drawn over the network. */
export interface Drawing {
  readonly lines: readonly Line[];
  readonly sources: readonly string[];
  readonly leaves: readonly string[];
  readonly missed?: readonly string[];
  /** From domain to domain. */
  readonly arrows?: readonly (readonly [string, string])[];
  /** Words under a domain's name. */
  readonly notes?: ReadonlyMap<string, string>;
}

export const lineKey = ({ from, to }: Pick<Line, 'from' | 'to'>): string => `${from} ${to}`;

export const toned = (lines: readonly Line[], tone: Tone): Line[] => lines.map((line) => ({ ...line, tone }));

export function linesOfResult({ links, hidden = [] }: ResultJson): Line[] {
  const keys = new Set(hidden.map(lineKey));
  return links.map(([from, to]) => ({ from, to, isHidden: keys.has(lineKey({ from, to })), tone: 'tree' }));
}

function linesOfRoutes(routes: LspJson['routes'], tone: Tone): Line[] {
  const lines = routes.flatMap((route) =>
    route.slice(1).map(({ node, key }, at) => ({ from: route[at].node, to: node, isHidden: key !== undefined, tone })),
  );
  return uniqueBy(lines, lineKey);
}

export function drawingOfLsp({ routes, source, leaves, downLeaves }: LspJson): Drawing {
  return { lines: linesOfRoutes(routes, 'tree'), sources: [source], leaves, missed: downLeaves };
}

export function drawingOfService({ lsps }: ServiceJson): Drawing {
  const lines = lsps.flatMap(({ routes, role }) => linesOfRoutes(routes, role === 'protection' ? 'backup' : 'tree'));
  const routes = lsps.filter(({ role }) => role !== 'reverse').flatMap((lsp) => lsp.routes);
  const endsAt = (index: number): string[] => [...new Set(routes.flatMap((route) => route.at(index)?.node ?? []))];
  return { lines, sources: endsAt(0), leaves: endsAt(-1) };
}
