import type { Names } from '@hpce/api';
import { type Answer, endOf, type Hop, stepsOf } from '@hpce/root';
import { groupBy } from '@hpce/runtime';
import { printable } from '@hpce/ted';

/** A node's domain is shown where it changes, and a chain of nodes that neither branch nor receive shares a line. */
export function drawTree({ routes, report, disjoint }: Answer, names: Names): string {
  const below = groupBy(stepsOf(routes), ([from]) => from);
  const leaves = new Map(routes.map((route, at) => [endOf(route), disjoint?.[at]]));
  const entered = new Map(report?.domains.flatMap(({ name, entries }) => entries.map((node) => [node, name])));
  const label = (node: string, from?: string): string => {
    const domain =
      entered.get(node) ??
      (from && names.domainNameOf(from) === names.domainNameOf(node) ? undefined : names.domainNameOf(node));
    const level = leaves.get(node);
    const protection = level && `  (${level.length > 0 ? `disjoint: ${level.join(', ')}` : 'not disjoint'})`;
    return printable(
      `${names.nameOf(node)}${domain ? ` [${domain}]` : ''}${leaves.has(node) ? ' ●' : ''}${protection ?? ''}`,
    );
  };
  const arrow = ({ key }: Hop): string => (key ? `┄ key ${key.key} ┄▶` : '─▶');
  const lines: string[] = [];
  const source = routes[0][0].node;
  const open = [{ node: source, text: label(source), indent: '' }];
  for (let item = open.pop(); item; item = open.pop()) {
    let { node, text } = item;
    let next = below.get(node) ?? [];
    while (next.length === 1 && !leaves.has(node) && text.length < 64) {
      const [[, hop]] = next;
      text += ` ${arrow(hop)} ${label(hop.node, node)}`;
      node = hop.node;
      next = below.get(node) ?? [];
    }
    lines.push(text);
    const { indent } = item;
    const branches = next.map(([from, hop], at) => {
      const isLast = at === next.length - 1;
      return {
        node: hop.node,
        text: `${indent}${isLast ? '└' : '├'}${arrow(hop)} ${label(hop.node, from)}`,
        indent: `${indent}${isLast ? ' ' : '│'}   `,
      };
    });
    open.push(...branches.reverse());
  }
  return lines.join('\n');
}
