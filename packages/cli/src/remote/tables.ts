import type { LinkJson, LspJson, NodeJson, ServiceJson, SessionJson } from '@hpce/api';
import type { Route } from '@hpce/root';
import { printable } from '@hpce/ted';
import { counted, figure, table } from '../output/text.ts';

type Columns<Item> = Readonly<Record<string, (item: Item) => string | number | undefined>>;

function tableOf<Item>(items: readonly Item[], none: string, columns: Columns<Item>): string {
  if (items.length === 0) return none;
  const rows = items.map((item) => Object.values(columns).map((cell) => `${cell(item) ?? ''}`));
  return table([Object.keys(columns), ...rows]);
}

const words = (parts: readonly (string | false | undefined)[], between: string = ', '): string =>
  parts.filter(Boolean).join(between);

function rate(bitsPerSecond: number): string {
  const power = Math.max(0, Math.min(4, Math.floor(Math.log10(bitsPerSecond) / 3)));
  return `${figure(bitsPerSecond / 1000 ** power)}${['', 'k', 'M', 'G', 'T'][power]}`;
}

function age(since: string): string {
  const seconds = Math.max(0, (Date.now() - Date.parse(since)) / 1000);
  const units = [
    [86_400, 'd'],
    [3600, 'h'],
    [60, 'min'],
  ] as const;
  const [size, unit] = units.find(([each]) => seconds >= 2 * each) ?? [1, 's'];
  return `${Math.floor(seconds / size)} ${unit}`;
}

/** One node by its name, and several by their number. */
function ends(nodes: unknown, one: string = 'leaf', several: string = 'leaves'): string {
  const all = [nodes].flat();
  return all.length === 1 ? `${all[0]}` : counted(all.length, one, several);
}

export function servicesTable(services: readonly ServiceJson[]): string {
  return tableOf(services, 'No services.', {
    Name: ({ name }) => name,
    Kind: ({ kind }) => kind,
    From: ({ intent: { source, sources, senders, members } }) =>
      ends(source ?? sources ?? senders ?? members, 'sender', 'senders'),
    To: ({ intent: { destination, leaves, receivers, members } }) =>
      members ? ends(receivers ?? members, 'receiver', 'receivers') : ends(destination ?? leaves),
    State: ({ state }) => state,
    For: ({ since }) => age(since),
    Reason: ({ reason }) => reason,
  });
}

export function serviceLine({ name, state, reason }: ServiceJson): string {
  return printable(words([`${name}: ${state}`, reason && `(${reason})`], ' '));
}

function routeLine(route: Route): string {
  return route
    .map(({ node, key }, at) => (at === 0 ? node : `${key ? `┄ key ${key.key} ┄▶` : '─▶'} ${node}`))
    .join(' ');
}

function lspLines({ name, role, head, state, cost, disjoint, routes, drift }: ServiceJson['lsps'][number]): string {
  const facts = words([
    state ?? 'not reported',
    cost !== undefined && `cost ${figure(cost)}`,
    disjoint && (disjoint.length > 0 ? `disjoint: ${disjoint.join(', ')}` : 'not disjoint'),
  ]);
  const details = [
    ...routes.filter(({ length }) => length > 0).map(routeLine),
    ...drift.map((each) => `Differs: ${each}`),
  ];
  return [`${name} (${role}) on ${head}: ${facts}`, ...details.map((line) => `  ${line}`)].map(printable).join('\n');
}

export function serviceText(service: ServiceJson): string {
  const { name, state, reason, since, repairs, intent, lsps } = service;
  const { name: _name, ...fields } = intent;
  const written = Object.entries(fields).map(([field, value]) => [
    field,
    typeof value === 'string' ? value : JSON.stringify(value),
  ]);
  const facts = [
    ['Service', name],
    ['State', `${state} for ${age(since)}`],
    ...(reason ? [['Reason', reason]] : []),
    ['Repairs', `${repairs}`],
  ];
  return [table(facts), table(written), ...lsps.map(lspLines)].join('\n\n');
}

export function sessionsTable(sessions: readonly SessionJson[]): string {
  return tableOf(sessions, 'No sessions.', {
    Peer: ({ peer }) => peer,
    Role: ({ role }) => role,
    'Node or domain': ({ node, domain }) => node ?? domain,
    'Up for': ({ since }) => age(since),
    Synchronised: ({ synchronised }) => (synchronised === undefined ? '' : synchronised ? 'yes' : 'no'),
    LSPs: ({ lsps }) => lsps,
    Capabilities: ({ capabilities, msd }) => words([...capabilities, msd !== undefined && `MSD ${msd}`]),
  });
}

export function lspsTable(lsps: readonly LspJson[]): string {
  return tableOf(lsps, 'No LSPs.', {
    Head: ({ head }) => head,
    Name: ({ name }) => name,
    To: ({ leaves }) => ends(leaves),
    State: ({ state }) => state,
    'Set-up': ({ setup }) => setup,
    Bandwidth: ({ bandwidth }) => (bandwidth ? rate(bandwidth) : ''),
    Control: ({ initiated, delegated }) => words([initiated && 'initiated', delegated && 'delegated']) || 'router',
    Notes: ({ stale, p2mp, downLeaves, error, trouble }) =>
      words([stale && 'stale', p2mp && downLeaves.length > 0 && `down: ${ends(downLeaves)}`, error, trouble], '; '),
  });
}

export function topologyText(nodes: readonly NodeJson[], links: readonly LinkJson[]): string {
  const names = new Map(nodes.map(({ id, name }) => [id, name]));
  const down = nodes.filter(({ up }) => !up).map(({ name }) => name);
  const linksTable = tableOf(links, 'No links.', {
    From: ({ from }) => names.get(from) ?? from,
    To: ({ to, neighbour }) => (neighbour === undefined ? (names.get(to) ?? to) : `${to} [${neighbour}]`),
    Interface: (link) => link.interface,
    State: ({ up }) => (up ? 'up' : 'down'),
    Metric: ({ metric }) => figure(metric),
    Bandwidth: ({ bandwidth }) => (bandwidth === undefined ? 'unlimited' : rate(bandwidth)),
    Reserved: ({ reserved }) => rate(reserved),
  });
  return words([linksTable, down.length > 0 && printable(`Nodes that are down: ${down.join(', ')}`)], '\n\n');
}
