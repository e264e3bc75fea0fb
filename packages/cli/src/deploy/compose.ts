import { API_PORT } from '@hpce/api';
import { PCEP_PORT } from '@hpce/pcep';
import { Document, isScalar, visit } from 'yaml';
import { MONITOR_PORT, NATS_PORT, ROUTE_PORT } from './nats-config.ts';
import { connectionsOf } from './pce-config.ts';
import { nameOf, natsNames, PARENT, type Roster } from './roster.ts';

export const PCE_FOLDER = '/etc/hpce';
export const NATS_FOLDER = '/etc/nats';
export const STORE_FOLDER = '/data';

/** Compose fills these in from the environment or from `.env`. */
const variable = (name: string, otherwise: string): string => `\${${name}:-${otherwise}}`;
const SUBNET = variable('SUBNET', '172.29.189');
const NATS_BIND = variable('NATS_BIND', '127.0.0.1');
const NATS_SYNC_INTERVAL = variable('NATS_SYNC_INTERVAL', 'always');

export const IMAGE = variable('PCE_IMAGE', 'hpce:local');
/** Podman assumes no registry for a short name. */
const NATS_IMAGE = 'docker.io/library/nats:2.15-alpine';

/** Where the services' files come from. */
export interface Layout {
  readonly heading: string;
  /** The package's folder, from which the image is built. */
  readonly context: string;
  mountsOf(service: string): string[];
  /** A service that must end before the others start, and the volumes that it fills. */
  readonly setup?: { readonly service: object; readonly volumes: readonly string[] };
}

/** Where SELinux is on, a container may open a file of the host only if its mount has the option `z`. */
export function bindMount(source: string, target: string, access: 'ro' | 'rw' = 'ro'): string {
  return `./${source}:${target}:${access},z`;
}

function healthcheck(port: number, path: string): object {
  const test = ['CMD', 'wget', '-q', '-O', '/dev/null', `http://127.0.0.1:${port}${path}`];
  return { test, interval: '5s', timeout: '3s', retries: 6, start_period: '60s' };
}

function natsService(name: string, index: number, roster: Roster, { setup }: Layout): object {
  const routes = natsNames(roster).flatMap((other) => (other === name ? [] : [`nats://${other}:${ROUTE_PORT}`]));
  // NATS reads a variable as it reads its file, so an address or a duration needs quotes.
  const quoted = JSON.stringify;
  return {
    image: NATS_IMAGE,
    working_dir: NATS_FOLDER,
    command: ['nats-server', '--config', 'nats.conf'],
    environment: {
      NATS_NAME: name,
      NATS_LISTEN: quoted(`0.0.0.0:${NATS_PORT}`),
      NATS_MONITOR: quoted(`127.0.0.1:${MONITOR_PORT}`),
      NATS_STORE: quoted(STORE_FOLDER),
      NATS_SYNC_INTERVAL: quoted(NATS_SYNC_INTERVAL),
      ...(routes.length > 0 && { NATS_CLUSTER: quoted(`0.0.0.0:${ROUTE_PORT}`), NATS_ROUTES: quoted(routes) }),
    },
    ports: [`${NATS_BIND}:${NATS_PORT + index}:${NATS_PORT}`],
    // The full check fails for as long as a revoked operator's records are on disk.
    healthcheck: healthcheck(MONITOR_PORT, `/healthz?${routes.length > 0 ? 'js-meta-only' : 'js-enabled-only'}=true`),
    ...(setup && { depends_on: { secrets: { condition: 'service_completed_successfully' } } }),
  };
}

function pceService(name: string, slot: number, roster: Roster): object {
  const role = name === PARENT ? 'parent' : 'child';
  const servers = natsNames(roster);
  const { nats, store } = connectionsOf(
    name,
    servers.map((server) => `${server}:${NATS_PORT}`),
  );
  return {
    image: IMAGE,
    command: [role, `${PCE_FOLDER}/${role}.yaml`],
    environment: {
      HPCE_NATS: JSON.stringify(nats),
      HPCE_STORE: JSON.stringify(store),
      HPCE_LISTEN: `0.0.0.0:${PCEP_PORT}`,
      HPCE_HTTP: `0.0.0.0:${API_PORT}`,
      // The host's connections come from the gateway. Another container must not pass for one of this domain's routers.
      HPCE_ALLOW: JSON.stringify([`${SUBNET}.1`]),
    },
    ports: [PCEP_PORT, API_PORT].map((port) => `127.0.0.1:${port + slot}:${port}`),
    healthcheck: healthcheck(API_PORT, '/readyz'),
    depends_on: Object.fromEntries(servers.map((server) => [server, { condition: 'service_healthy' }])),
  };
}

export function composeFile(roster: Roster, layout: Layout): string {
  const { heading, context, setup, mountsOf } = layout;
  const document = new Document({}, { version: '1.1', aliasDuplicateObjects: false });
  const confined = document.createNode({
    user: `${roster.owner.uid}:${roster.owner.gid}`,
    read_only: true,
    cap_drop: ['ALL'],
    security_opt: ['no-new-privileges:true'],
    restart: 'unless-stopped',
    stop_grace_period: '20s',
    // Docker and Podman both have this driver. Without a size, its file grows until the disk is full.
    logging: { driver: 'json-file', options: { 'max-size': '20m', 'max-file': '5' } },
  });
  const build = { context: context.replaceAll('$', '$$$$'), dockerfile: 'deploy/Dockerfile' };
  const daemons: [string, object][] = [
    ...natsNames(roster).map((name, index): [string, object] => [name, natsService(name, index, roster, layout)]),
    [PARENT, { ...(!setup && { build }), ...pceService(PARENT, 0, roster) }],
    ...roster.members.flatMap((member): [string, object][] =>
      member.slot ? [[nameOf(member), pceService(nameOf(member), member.slot, roster)]] : [],
    ),
  ];
  const services = daemons.map(([name, service]) => [
    name,
    { '<<': document.createAlias(confined, 'confined'), ...service, volumes: mountsOf(name) },
  ]);
  document.contents = document.createNode(
    {
      'x-confined': confined,
      services: { ...(setup && { secrets: { build, ...setup.service } }), ...Object.fromEntries(services) },
      networks: { default: { ipam: { config: [{ subnet: `${SUBNET}.0/24`, gateway: `${SUBNET}.1` }] } } },
      ...(setup && { volumes: Object.fromEntries(setup.volumes.map((name) => [name, {}])) }),
    },
    { aliasDuplicateObjects: false },
  );
  visit(document, {
    Seq: (_, list) => {
      list.flow = JSON.stringify(list).length < 90 && list.items.every(isScalar);
    },
    // YAML 1.1 readers differ on a bare colon.
    Scalar: (_, scalar) => {
      if (`${scalar.value}`.includes(':')) scalar.type = 'QUOTE_SINGLE';
    },
  });
  document.commentBefore = heading.replace(/^/gm, ' ');
  return document.toString({ lineWidth: 0, flowCollectionPadding: false });
}
