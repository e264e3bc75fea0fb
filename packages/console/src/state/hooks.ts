import type { ResultJson } from '@hpce/api';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import { type Client, messageOf } from '../client.ts';
import type { Theme } from '../map/palette.ts';
import { type Line, lineKey, toned } from '../model/drawing.ts';
import { type Draft, treeRequest, WAYS, type Way } from '../model/request.ts';
import { Mirror, NOTHING_YET, type Snapshot, type View } from './mirror.ts';

export function useMirror(view: View): [Snapshot, Mirror] {
  const [snapshot, setSnapshot] = useState(NOTHING_YET);
  const mirror = useMemo(() => new Mirror(view, setSnapshot), [view]);
  useEffect(() => () => mirror.close(), [mirror]);
  return [snapshot, mirror];
}

/** What has been asked for. Any change to the draft but its procedure withdraws it. */
export type Asked = 'nothing' | 'tree' | 'comparison';

export interface Trees {
  readonly results: Partial<Record<Way, ResultJson>>;
  readonly isBusy: boolean;
  readonly fault?: string;
}

const NO_TREES: Trees = { results: {}, isBusy: false };

/** Computes what is asked, and again whenever `round` changes. The old trees stay until the new ones have come. */
export function useTrees(client: Client, draft: Draft, asked: Asked, round: string): Trees {
  const [trees, setTrees] = useState(NO_TREES);
  const ways = asked === 'comparison' ? (Object.keys(WAYS) as Way[]) : asked === 'tree' ? [draft.way] : [];
  useEffect(() => {
    const abort = new AbortController();
    const compute = async (): Promise<Trees> => {
      const results: Trees['results'] = {};
      // One after another, so that each one's time is its own.
      for (const way of ways)
        results[way] = await client.call<ResultJson>(
          'POST',
          'trees?offers=true',
          treeRequest(draft, way),
          abort.signal,
        );
      return { results, isBusy: false };
    };
    setTrees(({ results }) => (ways.length > 0 ? { results, isBusy: true } : NO_TREES));
    void compute()
      .catch((error: unknown): Trees => ({ ...NO_TREES, fault: messageOf(error) }))
      .then((found) => abort.signal.aborted || setTrees(found));
    return () => abort.abort();
  }, [client, ways.join(), round]);
  return asked === 'nothing' ? NO_TREES : trees;
}

/** The lines that `subject` had before its route last moved, and has no more. */
export function useFormerLines(subject: string, lines: readonly Line[]): readonly Line[] {
  const memory = useRef({ subject, lines, former: [] as readonly Line[] });
  return useMemo(() => {
    const before = memory.current;
    const now = new Set(lines.map(lineKey));
    const gone = toned(
      before.lines.filter((line) => !now.has(lineKey(line))),
      'former',
    );
    const former = before.subject !== subject ? [] : gone.length > 0 ? gone : before.former;
    memory.current = { subject, lines, former };
    return former;
  }, [subject, lines]);
}

/** Runs what a user asked for, and keeps the words of its failure. */
export function useAction(): { isBusy: boolean; fault?: string; run(work: () => Promise<unknown>): void } {
  const [state, setState] = useState<{ isBusy: boolean; fault?: string }>({ isBusy: false });
  const run = (work: () => Promise<unknown>): void => {
    setState({ isBusy: true });
    work().then(
      () => setState({ isBusy: false }),
      (error: unknown) => setState({ isBusy: false, fault: messageOf(error) }),
    );
  };
  return { ...state, run };
}

/** A browser may forbid storage. The console then forgets at each load. */
export function stored(kind: 'localStorage' | 'sessionStorage', key: string, value?: string): string | undefined {
  try {
    if (value !== undefined) window[kind].setItem(`hpce-${key}`, value);
    return window[kind].getItem(`hpce-${key}`) ?? undefined;
  } catch {
    return value;
  }
}

/** The system's theme, until the user chooses one. */
export function useTheme(): [Theme, () => void] {
  const system = useMemo(() => matchMedia('(prefers-color-scheme: dark)'), []);
  const [isSystemDark, setSystemDark] = useState(system.matches);
  const [chosen, choose] = useState(() => stored('localStorage', 'theme'));
  const theme = (chosen ? chosen === 'dark' : isSystemDark) ? 'dark' : 'light';
  useEffect(() => system.addEventListener('change', () => setSystemDark(system.matches)), [system]);
  useEffect(() => {
    document.documentElement.style.colorScheme = theme;
  }, [theme]);
  return [theme, () => choose(stored('localStorage', 'theme', theme === 'dark' ? 'light' : 'dark'))];
}
