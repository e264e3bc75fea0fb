import type { Names } from '@hpce/api';
import type { Trace } from '@hpce/router';
import { printable } from '@hpce/ted';
import type { Stage } from '../simulation.ts';
import { counted, table } from './text.ts';

type Audience = ReadonlyMap<string, readonly string[]>;

/** Every receiver, with 0 if it got nothing, and any other node that got a copy. */
function copiesOf({ delivered }: Trace, receivers: readonly string[] = []): Record<string, number> {
  return Object.fromEntries([...receivers.map((receiver) => [receiver, 0] as const), ...delivered]);
}

function deliveredIn({ traces }: Stage, audience: Audience): Record<string, Record<string, number>> {
  return Object.fromEntries([...traces].map(([sender, trace]) => [sender, copiesOf(trace, audience.get(sender))]));
}

export function isFaultless({ traces }: Stage, audience: Audience): boolean {
  return [...traces].every(([sender, trace]) => {
    const receivers = audience.get(sender) ?? [];
    return (
      !trace.looped &&
      trace.delivered.size === receivers.length &&
      receivers.every((receiver) => trace.delivered.get(receiver) === 1)
    );
  });
}

export function stagesJson(stages: readonly Stage[], audience: Audience): string {
  const shown = stages.map((stage) => ({
    stage: stage.name,
    state: stage.status?.state,
    reason: stage.status?.reason,
    delivered: deliveredIn(stage, audience),
    packets: Object.fromEntries(
      [...stage.traces].map(([sender, { hops, dropped, looped }]) => [sender, { hops, dropped, looped }]),
    ),
  }));
  const { state, reason, delivered } = shown[shown.length - 1];
  return JSON.stringify({ service: stages[0].status?.spec.name, state, reason, delivered, stages: shown });
}

function packetText(sender: string, trace: Trace, receivers: readonly string[] | undefined, names: Names): string {
  const name = (node: string): string => names.nameOf(node);
  const hops = trace.hops.map(({ from, to, labels }) => [name(from), name(to), labels.join(' ') || 'none']);
  const arrived = Object.entries(copiesOf(trace, receivers)).map(
    ([node, copies]) => `${name(node)} ${copies === 0 ? 'nothing' : counted(copies, 'copy', 'copies')}`,
  );
  return [
    printable(`A packet from ${name(sender)}`),
    ...(hops.length > 0 ? [table([['From', 'To', 'Labels'], ...hops])] : []),
    ...trace.dropped.map(({ node, reason }) => printable(`Dropped at ${name(node)}: ${reason}`)),
    printable(`Arrived: ${arrived.join(', ')}`),
  ].join('\n');
}

const HEADINGS: Readonly<Record<Stage['name'], string>> = {
  'set-up': 'Once it is set up',
  'local repair': 'After the failure and local repair',
  'global repair': 'After global repair',
};

export function stagesText(stages: readonly Stage[], audience: Audience, names: Names): string {
  const parts = stages.flatMap((stage) => {
    const { status, traces } = stage;
    const state = status ? `: the service is ${status.state}${status.reason ? ` (${status.reason})` : ''}` : '';
    return [
      printable(`== ${HEADINGS[stage.name]}${state}`),
      ...[...traces].map(([sender, trace]) => packetText(sender, trace, audience.get(sender), names)),
      isFaultless(stage, audience)
        ? 'Every receiver got exactly one copy.'
        : 'Not every receiver got exactly one copy.',
    ];
  });
  return parts.join('\n\n');
}
