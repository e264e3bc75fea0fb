import { basename } from 'node:path';
import { readAs } from '../../domain-id.ts';
import type { LinkRow, NodeRow, Reading, Tables } from '../model.ts';

const ENTRY = /^(\S*[^\s,;|])\s+(\S*[^\s,;|])\s+([+-]?\d[\d.,e+-]*)$/i;

/** Lines of "FROM TO WEIGHT". Undefined if most lines are not. */
export function readRocketfuel(reading: Reading): (Tables & { readonly as?: number }) | undefined {
  const lines = reading.text
    .split('\n')
    .map((text, index) => ({ text: text.trim(), line: index + 1 }))
    .filter(({ text }) => text !== '' && !text.startsWith('#'));
  if (lines.filter(({ text }) => ENTRY.test(text)).length * 2 <= lines.length) return undefined;
  // The data set's latencies have the same form as its weights.
  const isLatency = /latenc/i.test(basename(reading.file));
  if (isLatency) reading.assume("The numbers are latencies in milliseconds, going by the file's name.");
  const hasPlaces = reading.text.includes(',+');
  const nodes = new Map<string, NodeRow>();
  const links = lines.map(({ text, line }): LinkRow => {
    const [, from, to, weight] = ENTRY.exec(text) ?? reading.fail(line, 'expected two nodes and a weight');
    for (const key of [from, to]) {
      if (!nodes.has(key))
        nodes.set(key, { key, line, values: new Map([['name', hasPlaces ? key.replaceAll('+', ' ') : key]]) });
    }
    const values = new Map([[isLatency ? 'latency (ms)' : 'metric', weight]]);
    return { from, to, line, values, directed: hasPlaces || undefined };
  });
  const [, named, numbered] =
    /(?:^|[\\/])(?:as(\d+)[^\\/]*|(\d+)[\\/._-](?:weights|latencies)\.intra)$/i.exec(reading.file) ?? [];
  const as = readAs(named ?? numbered ?? '');
  return { name: as === undefined ? undefined : `AS${as}`, nodes: [...nodes.values()], links, as, delimiter: ',' };
}
