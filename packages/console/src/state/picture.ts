import type { ResultJson } from '@hpce/api';
import { useMemo } from 'preact/hooks';
import { type World, withGuests } from '../layout/guests.ts';
import { layOut } from '../layout/layout.ts';
import { type Drawing, drawingOfLsp, drawingOfService, linesOfResult } from '../model/drawing.ts';
import { type Network, shapeOf } from '../model/network.ts';
import type { Draft } from '../model/request.ts';
import { type Step, stepsOf } from '../model/steps.ts';
import { type Trees, useFormerLines } from './hooks.ts';
import type { Snapshot } from './mirror.ts';

/** A service or an LSP that the map shows in place of the request. */
export interface Shown {
  readonly kind: 'service' | 'lsp';
  readonly id: string;
}

export const lspId = ({ head, name }: { head: string; name: string }): string => `${head} ${name}`;

interface Sources {
  readonly network: Network;
  readonly snapshot: Snapshot;
  readonly draft: Draft;
  readonly results: Trees['results'];
  readonly shown?: Shown;
  /** Counted back from the finished tree. */
  readonly stepsBack: number;
}

function drawingOf({ services, lsps }: Snapshot, shown: Shown | undefined): Drawing | undefined {
  const service = shown?.kind === 'service' && services?.items.find(({ name }) => name === shown.id);
  const lsp = shown?.kind === 'lsp' && lsps?.items.find((each) => lspId(each) === shown.id);
  return service ? drawingOfService(service) : lsp ? drawingOfLsp(lsp) : undefined;
}

/** What the map is to show. */
export function usePicture({ network, snapshot, draft, results, shown, stepsBack }: Sources): {
  world: World;
  drawing: Drawing;
  steps: readonly Step[];
} {
  const shape = useMemo(() => shapeOf(network), [network]);
  const scene = useMemo(() => layOut(network), [shape]);
  const base = useMemo(() => ({ network, scene }), [network, scene]);
  const fresh = drawingOf(snapshot, shown);
  // The lists are read again and again, and mostly say the same.
  const live = useMemo(() => fresh, [JSON.stringify(fresh)]);
  const { source, leaves } = draft;
  const result = live ? undefined : results[draft.way];
  const world = useMemo(() => {
    const all: ResultJson[] = live ? [] : Object.values(results);
    const ends = live ? [] : [...(source === undefined ? [] : [source]), ...leaves];
    const lines = live?.lines ?? all.flatMap(linesOfResult);
    return withGuests(base, { ends, lines, domains: all.flatMap(({ domains = [] }) => domains) });
  }, [base, live, results, source, leaves]);
  const steps = useMemo(
    () => (result?.links.length ? stepsOf(result, leaves, world.network) : []),
    [result, leaves, world],
  );
  const route = useMemo(() => live?.lines ?? (result ? linesOfResult(result) : []), [live, result]);
  const former = useFormerLines(JSON.stringify(live ? shown : [draft, result !== undefined]), route);
  const drawing = useMemo((): Drawing => {
    const step = steps.at(-1 - stepsBack) ?? steps.at(-1);
    const own = live ?? {
      lines: [],
      ...step,
      sources: source === undefined ? [] : [source],
      leaves,
      missed: result?.unreachable,
    };
    return live || stepsBack === 0 ? { ...own, lines: [...own.lines, ...former] } : own;
  }, [live, steps, stepsBack, source, leaves, result, former]);
  return { world, drawing, steps };
}
