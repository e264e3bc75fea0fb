import { groupBy } from '@hpce/runtime';
import type { Picture, PictureNode } from './picture.ts';

const SHAPES: Readonly<Record<PictureNode['role'], string>> = {
  source: 'shape=box, penwidth=2',
  leaf: 'peripheries=2',
  transit: 'color=gray50',
};

/** In a label, Graphviz obeys backslash sequences and HTML entities. */
const quoted = (text: string): string => `"${text.replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;')}"`;

export function dotOf({ nodes, trees }: Picture): string {
  const domains = [...groupBy([...nodes.values()], ({ domain }) => domain)].flatMap(([domain, members], at) => {
    const lines = members.map(({ id, name, role }) => `  ${quoted(id)} [label=${quoted(name)}, ${SHAPES[role]}];`);
    if (domain === undefined) return lines;
    const heading = [`  subgraph cluster_${at} {`, `    label=${quoted(domain)}; style=rounded; color=gray70;`];
    return [...heading, ...lines.map((line) => `  ${line}`), '  }'];
  });
  const edges = trees.flatMap(({ links, isBackup }) =>
    links.map(({ from, to, key }) => {
      const style = [...(key ? ['style=dashed', `label="key ${key.key}"`] : []), ...(isBackup ? ['color=orange'] : [])];
      return `  ${quoted(from)} -> ${quoted(to)}${style.length > 0 ? ` [${style.join(', ')}]` : ''};`;
    }),
  );
  const caption = quoted(trees.map((tree) => tree.caption).join('. '));
  return ['digraph tree {', `  label=${caption}; labelloc=t;`, ...domains, ...edges, '}'].join('\n');
}
