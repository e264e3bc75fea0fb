import type { Names, Result, Timed } from '@hpce/api';
import { type Answer, domainLabel, type PathRequest, type Proof, unreachableLeaves } from '@hpce/root';
import { printable } from '@hpce/ted';
import { drawTree } from './drawing.ts';
import { counted, figure, table } from './text.ts';

const STAGES: Readonly<Record<Proof['of'], readonly [label: string, among: string]>> = {
  core: ['Core tree', 'among the PathSets'],
  summaries: ['Crossings', "on the domains' summaries"],
  forests: ['Forests', 'for these crossings'],
};

function quality({ of, gap }: Proof): string {
  if (gap === undefined) return `may not be optimal ${STAGES[of][1]}`;
  return `${gap === 0 ? 'optimal' : `within ${figure(Math.ceil(gap * 1e4) / 100)}% of the optimum`} ${STAGES[of][1]}`;
}

function facts({ metric, p2mp }: PathRequest, { cost, values, routes, report }: Answer): string[][] {
  const rows = [
    ['Cost', `${figure(cost)} (${metric})${p2mp ? `, to ${counted(routes.length, 'leaf', 'leaves')}` : ''}`],
  ];
  for (const each of values)
    rows.push([
      each.scope === 'tree' ? 'Whole tree' : p2mp ? 'Worst leaf' : 'Path',
      `${figure(each.value)} (${each.metric})`,
    ]);
  if (!report) return rows;
  if (p2mp && report.procedure) rows.push(['Procedure', report.procedure]);
  if (p2mp && report.pathSets !== undefined) rows.push(['PathSets', figure(report.pathSets)]);
  for (const proof of report.proofs) {
    const own = proof.of === 'core' && report.coreCost !== undefined ? `${figure(report.coreCost)}, ` : '';
    if (p2mp || proof.gap !== 0) rows.push([STAGES[proof.of][0], own + quality(proof)]);
  }
  if (report.trimmedBy.length > 0) rows.push(['Trimmed by', report.trimmedBy.map(domainLabel).join(', ')]);
  return rows;
}

function domainTable({ report }: Answer, names: Names): string[] {
  if (!report?.procedure) return [];
  const offered = report.proofs[0].of === 'core' ? 'VSPT size' : 'Summary size';
  const rows = report.domains.map((use) => [
    use.name,
    domainLabel(use.domain),
    use.entries.map((node) => names.nameOf(node)).join(', '),
    figure(use.offered),
  ]);
  return [table([['Domain', '', 'Entered at', offered], ...rows])];
}

function describe(request: PathRequest, answer: Answer, names: Names, more: string[][]): string[] {
  const missed = answer.unreachable.map(({ leaves, reason }) =>
    printable(`Not reached: ${leaves.map((leaf) => names.nameOf(leaf)).join(', ')} (${reason})`),
  );
  const without = (answer.unanswered ?? []).map(({ reason }) => printable(`Computed without an answer (${reason})`));
  const misses = missed.length + without.length > 0 ? [[...missed, ...without].join('\n')] : [];
  if (answer.sequences?.length)
    return [answer.sequences.map((sequence) => sequence.map(domainLabel).join(' → ')).join('\n'), ...misses];
  if (answer.routes.length === 0) return [[request.p2mp ? 'No tree.' : 'No path.', ...missed].join('\n')];
  return [
    drawTree(answer, names),
    ...misses,
    ...domainTable(answer, names),
    table([...facts(request, answer), ...more]),
  ];
}

function comparison(compared: ReadonlyMap<string, Timed>): string {
  const served = Math.max(...[...compared.values()].map(({ answer }) => answer.routes.length));
  const least = Math.min(
    ...[...compared.values()].flatMap(({ answer }) => (answer.routes.length === served ? [answer.cost] : [])),
  );
  const rows = [...compared].map(([way, { answer, ms }]) => [
    way,
    figure(answer.cost),
    answer.routes.length < served || least === 0 ? '' : `+${figure((answer.cost / least - 1) * 100)}%`,
    `${unreachableLeaves(answer).length}`,
    `${figure(ms)} ms`,
  ]);
  return table([['Tree', 'Cost', 'Above the best', 'Not reached', 'Time'], ...rows]);
}

/** A result for a person. */
export function resultText({ request, name, answer, backup, compared, ms }: Result, names: Names): string {
  const time = [['Time', `${figure(ms)} ms`]];
  const hasKeys = answer.routes.some((route) => route.some(({ key }) => key));
  const legend = hasKeys ? ['● leaf   [domain]   ┄ key ┄▶ a segment that its domain hides'] : [];
  return [
    ...(name ? [printable(`${name}:`)] : []),
    ...describe(request, answer, names, backup ? [] : time),
    ...(backup ? ['Backup:', ...describe(request, backup, names, time)] : []),
    ...(compared ? [comparison(compared)] : []),
    ...legend,
  ].join('\n\n');
}
