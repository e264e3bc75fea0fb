import { LSP_STATES, type Pce, SERVICE_STATES } from '@hpce/control';
import { isKnownMessageType, MessageType } from '@hpce/pcep';
import {
  type CounterName,
  failedSetUps,
  RECEIVED_OUTCOMES,
  REFUSALS,
  SENT_OUTCOMES,
  sum,
  type Workload,
} from '@hpce/runtime';
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';

const SECONDS = [0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100];
const SESSION_ROLES = ['router', 'parent', 'child', 'pce', 'client'] as const;

/** Every label's value comes from a list in the code, so no name or address of a domain can be one. */
type Sample = readonly [labels: Record<string, string>, value: number];

interface Reading {
  readonly name: string;
  readonly help: string;
  readonly labelNames?: readonly string[];
  read(): number | readonly Sample[];
}

let processRegistry: Registry | undefined;

/** Its observers cannot be stopped, so the PCEs of a process share it. */
function processMetrics(): Registry {
  if (!processRegistry) {
    processRegistry = new Registry();
    collectDefaultMetrics({ register: processRegistry });
  }
  return processRegistry;
}

function tally(label: string, values: readonly string[], found: readonly (string | undefined)[]): Sample[] {
  return values.map((value) => [{ [label]: value }, found.filter((each) => each === value).length]);
}

function messageSamples({ statistics }: Workload): Sample[] {
  const { sent, received, corrupt } = statistics.messages();
  const unknown = sum(Object.entries(received).map(([type, count = 0]) => (isKnownMessageType(+type) ? 0 : count)));
  return [
    ...Object.entries(MessageType).flatMap(([name, code]): Sample[] => [
      [{ direction: 'sent', type: name.toLowerCase() }, sent[code] ?? 0],
      [{ direction: 'rcvd', type: name.toLowerCase() }, received[code] ?? 0],
    ]),
    [{ direction: 'rcvd', type: 'unknown' }, unknown],
    [{ direction: 'rcvd', type: 'corrupt' }, corrupt],
  ];
}

/** Named after the counters of RFC 9826. */
function counters(workload: Workload): Reading[] {
  const of = (name: CounterName): number => workload.statistics.countOf(name);
  const both = (name: string, help: string, counter: 'req' | 'svec' | 'svec-req'): Reading => ({
    name,
    help,
    labelNames: ['direction'],
    read: () => (['sent', 'rcvd'] as const).map((direction) => [{ direction }, of(`${counter}-${direction}`)]),
  });
  return [
    {
      name: 'pcep_messages',
      help: 'PCEP messages, each fragment by itself.',
      labelNames: ['direction', 'type'],
      read: () => messageSamples(workload),
    },
    {
      name: 'pcep_session_setups',
      help: 'Attempts to open a PCEP session.',
      labelNames: ['result'],
      read: () => [
        [{ result: 'ok' }, of('sess-setup-ok')],
        [{ result: 'fail' }, failedSetUps()],
      ],
    },
    both('pcep_requests', 'PCEP requests.', 'req'),
    both('pcep_svecs', 'SVEC objects.', 'svec'),
    both('pcep_svec_requests', 'Requests that an SVEC names.', 'svec-req'),
    {
      name: 'pcep_request_outcomes',
      help: 'PCEP requests that have ended.',
      labelNames: ['direction', 'outcome'],
      read: () => [
        ...SENT_OUTCOMES.map((outcome): Sample => [{ direction: 'sent', outcome }, of(`req-sent-${outcome}`)]),
        ...RECEIVED_OUTCOMES.map((outcome): Sample => [{ direction: 'rcvd', outcome }, of(`req-rcvd-${outcome}`)]),
      ],
    },
    { name: 'pcep_unknown_replies', help: 'Replies to no request of ours.', read: () => of('rep-rcvd-unknown') },
    { name: 'pcep_unknown_path_keys', help: 'Path keys that were not opened.', read: () => of('unknown-path-key') },
    {
      name: 'refusals',
      help: 'Sessions and requests that met a limit.',
      labelNames: ['limit'],
      read: () => REFUSALS.map((limit) => [{ limit }, of(`refused-${limit}`)]),
    },
  ];
}

function gauges(pce: Pce, workload: Workload, isReady: () => boolean): Reading[] {
  const byState = (
    name: string,
    help: string,
    states: readonly string[],
    all: () => (string | undefined)[],
  ): Reading => ({
    name,
    help,
    labelNames: ['state'],
    read: () => tally('state', states, pce.isStandby ? [] : all()),
  });
  const keySpace = (): { used: number; size: number } => (!pce.isStandby && pce.keySpace?.()) || { used: 0, size: 0 };
  const keys: Reading[] = [
    { name: 'path_keys_used', help: 'Path keys that are in use or resting.', read: () => keySpace().used },
    { name: 'path_keys_capacity', help: "Path keys that the PCE's ids allow.", read: () => keySpace().size },
  ];
  return [
    { name: 'ready', help: '1 while /readyz answers 200.', read: () => Number(isReady()) },
    { name: 'writer', help: '1 for the writer, 0 for a standby.', read: () => Number(!pce.isStandby) },
    { name: 'requests_pending', help: 'Requests under way, over PCEP and HTTP.', read: () => workload.size },
    {
      name: 'sessions',
      help: 'PCEP sessions that are up.',
      labelNames: ['role'],
      read: () => tally('role', SESSION_ROLES, pce.isStandby ? [] : pce.sessions().map(({ role }) => role)),
    },
    byState('lsps', 'LSPs that routers report.', LSP_STATES, () => pce.lsps().map(({ state }) => state)),
    byState('services', 'Services.', SERVICE_STATES, () =>
      pce.services.names().map((name) => pce.services.get(name)?.state),
    ),
    ...(pce.role === 'child' ? keys : []),
  ];
}

function samplesOf({ read }: Reading): readonly Sample[] {
  const value = read();
  return typeof value === 'number' ? [[{}, value]] : value;
}

/** One PCE's metrics and those of its process, until `close`. */
export function metricsOf(pce: Pce, workload: Workload, isReady: () => boolean): { registry: Registry; close(): void } {
  const registry = Registry.merge([processMetrics()]);
  const described = ({ name, help, labelNames = [] }: Omit<Reading, 'read'>, suffix: string = '') =>
    ({ name: `hpce_${name}${suffix}`, help, labelNames, registers: [registry] as Registry[] }) as const;
  for (const reading of counters(workload)) {
    new Counter({
      ...described(reading, '_total'),
      collect(): void {
        this.reset();
        for (const [labels, value] of samplesOf(reading)) this.inc(labels, value);
      },
    });
  }
  for (const reading of gauges(pce, workload, isReady)) {
    new Gauge({
      ...described(reading),
      collect(): void {
        for (const [labels, value] of samplesOf(reading)) this.set(labels, value);
      },
    });
  }
  const histogram = (name: string, help: string, ...labelNames: string[]): Histogram =>
    new Histogram({ ...described({ name, help, labelNames }, '_seconds'), buckets: SECONDS });
  const requests = histogram('request', "From a request's arrival to its end.", 'kind');
  const phases = histogram('phase', 'One step of a computation.', 'phase');
  const responses = histogram('pcep_response', "The wait for another PCE's answer.");
  const close = workload.statistics.onTiming((timing) => {
    const seconds = timing.ms / 1000;
    if ('phase' in timing) phases.observe({ phase: timing.phase }, seconds);
    else if ('kind' in timing) requests.observe({ kind: timing.kind }, seconds);
    else responses.observe(seconds);
  });
  return { registry, close };
}
