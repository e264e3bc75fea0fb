import type { TopologyChange } from '@hpce/control';
import { recordCodec } from '@hpce/root';
import type { Log, Store } from '@hpce/runtime';
import type { LiveTopology } from './live.ts';

const KEY = 'topology.down';

interface Marks {
  readonly nodes: readonly string[];
  readonly links: readonly { readonly from: string; readonly to: string; readonly link: number }[];
}

const codec = recordCodec<Marks>('DownMarks', 1);

/** Takes up what was marked as down, and from then on stores it, so that the next writer does not route over it. */
export async function keepMarks(topology: LiveTopology, store: Store, log: Log): Promise<void> {
  const record = await store.get(KEY);
  const { nodes = [], links = [] } = record ? codec.read(record) : {};
  topology.restore([
    ...nodes.map((node) => ({ node, up: false })),
    ...links.map(({ link, ...ends }): TopologyChange => ({ ...ends, interface: link, up: false })),
  ]);
  let writing: Promise<unknown> = Promise.resolve();
  let isDue = false;
  const write = (): Promise<unknown> => {
    isDue = false;
    const marks = topology.marks();
    const down: Marks = {
      nodes: marks.flatMap((mark) => ('node' in mark ? mark.node : [])),
      links: marks.flatMap((mark) =>
        'node' in mark ? [] : { from: mark.from, to: mark.to, link: mark.interface ?? 0 },
      ),
    };
    return store
      .put(KEY, codec.encode(down), { keepTrying: true })
      .catch((err: unknown) => log.error({ err }, 'what is down could not be stored'));
  };
  topology.changes.subscribe(({ up }) => {
    if (up === undefined || isDue) return;
    isDue = true;
    writing = writing.then(write);
  });
}
