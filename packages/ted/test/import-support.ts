import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { importTopology, loadNetwork } from '../src/index.ts';
import { fileOf, folderOf, problemsOf } from './support.ts';

export function importFile(file: string, options = {}) {
  const out = join(folderOf({}), 'out');
  const result = importTopology(file, { out, ...options });
  const files = result.domains.map((domain) => JSON.parse(readFileSync(join(out, domain.file), 'utf8')));
  return { ...result, out, files, teds: loadNetwork(out), notes: result.assumed.join('\n') };
}

/** The file's name says nothing of its format. */
export const imported = (content: unknown, options = {}) => importFile(fileOf('net.txt', content), options);
export const refusal = (content: unknown, options = {}) => problemsOf(() => imported(content, options))[0];

/** The first domain's links, with their ends by name. */
export function linksOf({ files: [{ nodes, links }] }: ReturnType<typeof imported>) {
  const name = (id: string) => nodes.find((node: { id: string }) => node.id === id).name ?? id;
  return links.map((link: { from: string; to: string }) => ({ ...link, from: name(link.from), to: name(link.to) }));
}
