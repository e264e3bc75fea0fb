import type { LinkRow, NodeRow, Reading, Tables } from '../model.ts';

/** A graph from an editor, whose nodes may lie in groups. */
export interface Drawing extends Tables {
  /** The group around each node that has one. */
  readonly parents: ReadonlyMap<string, string>;
  /** Nodes that are frames, besides those that hold others. */
  readonly frames?: readonly string[];
  readonly isYed: boolean;
}

/** A group becomes the attribute "group" of its nodes, and is no router unless a link ends at it. */
export function tablesOf({ name, nodes, links, parents, frames = [], isYed }: Drawing, reading: Reading): Tables {
  const byKey = new Map(nodes.map((node) => [node.key, node]));
  for (const [key, parent] of parents) {
    const { values } = byKey.get(key) ?? {};
    if (!values?.has('group')) values?.set('group', byKey.get(parent)?.values.get('label') ?? parent);
  }
  const groups = new Set([...parents.values(), ...frames]);
  for (const { from, to } of links) for (const end of [from, to]) groups.delete(end);
  const routers = nodes.filter(({ key }: NodeRow) => !groups.has(key));
  reading.assumeOf(nodes.length - routers.length, 'group', 'of nodes: left out; "--split group" makes each a domain.');
  if (!isYed || !links.some(({ directed }) => directed)) return { name, nodes: routers, links };
  reading.assume('yEd saves every edge as directed, so the arrows are ignored.');
  return { name, nodes: routers, links: links.map((link): LinkRow => ({ ...link, directed: undefined })) };
}
