import { bindMount, composeFile, IMAGE, type Layout, NATS_FOLDER, PCE_FOLDER, STORE_FOLDER } from './compose.ts';
import { CHILD_FILE, domainFilesIn, PARENT_FILE } from './deployment.ts';
import { natsConfig } from './nats-config.ts';
import { childConfig, parentConfig } from './pce-config.ts';
import {
  IMAGE_USER,
  nameOf,
  newRoster,
  PARENT,
  pceNames,
  ROSTER_FILE,
  type Roster,
  rosterText,
  withHosted,
} from './roster.ts';

const NETWORK = 'examples/multi-homed';
const FOLDER = 'deploy/example';
const DOMAIN_FILE = 'domain.yaml';

/** Nothing may have to run first, so the secrets lie in volumes, which a service fills. It sees no domain file. */
function layoutOf(roster: Roster, domainFiles: ReadonlyMap<string, string>): Layout {
  const places = [
    ['authority', 'authority'],
    ['nats-data', 'data/nats'],
    ...['nats', ...pceNames(roster)].map((name) => [`${name}-secrets`, `${name}/secrets`]),
  ];
  const service = {
    image: IMAGE,
    command: ['secrets', '/deployment'],
    // A new volume belongs to root, who alone can give it away.
    user: '0:0',
    read_only: true,
    cap_drop: ['ALL'],
    cap_add: ['CHOWN', 'DAC_OVERRIDE', 'FOWNER'],
    security_opt: ['no-new-privileges:true'],
    network_mode: 'none',
    volumes: [
      bindMount(`${FOLDER}/${ROSTER_FILE}`, `/deployment/${ROSTER_FILE}`),
      ...places.map(([volume, path]) => `${volume}:/deployment/${path}`),
    ],
  };
  const mountsOf = (name: string): string[] => {
    const [folder, config] =
      name === 'nats' ? [NATS_FOLDER, 'nats.conf'] : [PCE_FOLDER, name === PARENT ? 'parent.yaml' : CHILD_FILE];
    const domainFile = domainFiles.get(name);
    return [
      bindMount(`${FOLDER}/${name}/${config}`, `${folder}/${config}`),
      `${name}-secrets:${folder}/secrets:ro`,
      ...(name === 'nats' ? [`nats-data:${STORE_FOLDER}`] : []),
      ...(domainFile ? [bindMount(domainFile, `${folder}/${DOMAIN_FILE}`)] : []),
    ];
  };
  return {
    heading: `Runs ${NETWORK}: see docs/deployment.md. For another network, use "hpce init".
This file and ${FOLDER} are generated: npx vitest run test/deployment-files.test.ts --update`,
    context: '.',
    mountsOf,
    setup: { service, volumes: places.map(([volume]) => volume) },
  };
}

/** The repository's own deployment, by path. Call it from the repository's top folder. */
export function exampleFiles(): Map<string, string> {
  const domains = domainFilesIn(NETWORK).sort(([, one], [, other]) => one.as - other.as);
  const empty = newRoster('localhost', 1, IMAGE_USER, IMAGE_USER);
  const roster = domains.reduce((sofar, [, ted]) => withHosted(sofar, ted), empty);
  const domainFiles = new Map(domains.map(([file, { id }]) => [nameOf({ domain: id }), file]));
  return new Map([
    ['docker-compose.yml', composeFile(roster, layoutOf(roster, domainFiles))],
    [`${FOLDER}/${ROSTER_FILE}`, rosterText(roster)],
    [`${FOLDER}/nats/nats.conf`, natsConfig(roster)],
    [`${FOLDER}/${PARENT_FILE}`, parentConfig(roster).toString()],
    ...roster.members.map((member): [string, string] => [
      `${FOLDER}/${nameOf(member)}/${CHILD_FILE}`,
      childConfig(roster, member, DOMAIN_FILE).toString(),
    ]),
  ]);
}
