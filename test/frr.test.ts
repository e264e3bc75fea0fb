import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { Frr, findFrr } from './support/frr.ts';
import { eventually } from './support/hpce.ts';
import { findPrivilege, Namespace } from './support/namespace.ts';
import { findNats } from './support/nats.ts';
import { repository } from './support/outside.ts';

const TESTS = 'the tests with FRR';
const HPCE = [process.execPath, join(repository, 'dist', 'hpce.js')];
const natsServer = findFrr(TESTS) && findNats(TESTS);
const privilege = natsServer && findPrivilege(TESTS);

/** The manual's own files, so that it shows what works. */
function documented(name) {
  const blocks = readFileSync(join(repository, 'docs', 'frr.md'), 'utf8').split(/^```\w*\r?\n/m);
  return blocks.find((block) => block.startsWith(name, 2));
}

const BY_PCE = 'created by PCE';
const NORTH = { name: 'north', colour: 1, endpoint: '192.0.2.4', origin: 'Local', segmentList: BY_PCE };
const GOLD = { name: 'gold', colour: 77, endpoint: '192.0.2.4', origin: 'PCEP', segmentList: BY_PCE };
const VIA_HAMAR = [16003, 24034];
const viaHamar = (megabits) => ({ '1-3': megabits, '3-4': megabits });

// Each test goes on from the one before.
describe.skipIf(!privilege)("FRR's pathd as a router", () => {
  let namespace;
  let frr;
  let child;

  const hpce = (...args) => JSON.parse(namespace.run(...HPCE, ...args, '--api', 'http://127.0.0.1:8189', '--json'));

  /** Megabits a second, by the last bytes of each link's ends. */
  function reserved() {
    const links = hpce('topology').links.filter((link) => link.reserved > 0);
    return Object.fromEntries(links.map((link) => [`${link.from.at(-1)}-${link.to.at(-1)}`, link.reserved / 1e6]));
  }

  function apply(name, colour, bandwidth) {
    const service = { name, kind: 'p2p', setup: 'sr', source: 'Oslo', destination: 'Trondheim', colour, bandwidth };
    return hpce('service', 'apply', namespace.files.write(`${name}.json`, service), '--wait-ms', '0');
  }

  async function startChild() {
    child = await namespace.start(...HPCE, 'child', namespace.files.write('child.yaml', documented('child.yaml')));
    await eventually(() => expect(child.output()).toContain('"listening"'));
  }

  const synchronised = (lsps) =>
    eventually(() => expect(hpce('sessions').items).toMatchObject([{ node: '192.0.2.1', synchronised: true, lsps }]));

  beforeAll(async () => {
    namespace = await Namespace.open(privilege);
    namespace.files.write('alpha.yaml', documented('alpha.yaml'));
    namespace.files.write('alpha.secret', 'alpha has a secret that is long enough to seal with');
    const nats = await namespace.start(natsServer, '--addr', '127.0.0.1', '-js', '--store_dir', namespace.runFolder);
    await eventually(() => expect(nats.output()).toContain('Server is ready'));
    await startChild();
    frr = await Frr.start(namespace, '192.0.2.1', documented('frr.conf'));
  });

  beforeEach(({ onTestFailed }) => onTestFailed(() => console.error(child.output(), frr.log().slice(-6000))));

  afterAll(() => namespace?.close());

  it('connects and synchronises', async () => {
    await synchronised(1);
    const { status, sent } = frr.session();
    expect(status).toBe('UP');
    // The end of synchronisation and the policy. A PCE that FRR takes for stateless gets neither.
    expect(sent.Report).toBeGreaterThanOrEqual(2);
    expect(hpce('sessions').items[0].msd).toBe(9);
  });

  it('gets a path for its dynamic policy', async () => {
    await eventually(() => expect(frr.labelsOf('north-dyn')).toEqual([16004]));
    expect(frr.policies()).toEqual([NORTH]);
    expect(frr.session()).toMatchObject({ sent: { PcReq: 1 }, received: { PcRep: 1, Update: 0 } });
    expect(reserved()).toEqual({ '1-2': 600, '2-4': 600 });
  });

  it('is updated after a link fails', async () => {
    hpce('topology', 'down', 'Bergen', 'Trondheim');
    await eventually(() => expect(frr.labelsOf('north-dyn')).toEqual(VIA_HAMAR));
    await eventually(() => expect(reserved()).toEqual(viaHamar(600)));
    expect(frr.policies()).toEqual([NORTH]);
    expect(frr.session().received.Update).toBe(1);
  });

  it('takes an initiated policy with its colour', async () => {
    apply('gold', 77, '300M');
    await eventually(() => expect(frr.labelsOf('gold')).toEqual(VIA_HAMAR));
    expect(frr.policies()).toEqual([NORTH, GOLD]);
    await eventually(() =>
      expect(hpce('service', 'show', 'gold').lsps).toMatchObject([{ state: 'going-up', drift: [] }]),
    );
    expect(reserved()).toEqual(viaHamar(900));
    expect(frr.session()).toMatchObject({ sent: { Error: 0 }, received: { Initiate: 1, Update: 1, Error: 0 } });
  });

  it('synchronises again after the PCE is killed, and nothing is initiated or booked twice', async () => {
    await child.stop('KILL');
    await startChild();
    await synchronised(2);
    expect(hpce('service', 'list').items).toMatchObject([{ name: 'gold', lsps: [{ state: 'going-up', drift: [] }] }]);
    expect(reserved()).toEqual(viaHamar(900));
    expect(frr.policies()).toEqual([NORTH, GOLD]);
    expect(frr.session()).toMatchObject({ status: 'UP', sent: { PcReq: 0 }, received: { Initiate: 0, Update: 0 } });
  });

  it('has the initiated policy removed, and keeps its own', async () => {
    hpce('service', 'delete', 'gold');
    await eventually(() => expect(hpce('service', 'list').items).toEqual([]));
    expect(frr.policies()).toEqual([NORTH]);
    expect(reserved()).toEqual(viaHamar(600));
    // The removal is the only command of this session, so none came late after the restart either.
    expect(frr.session()).toMatchObject({ sent: { Error: 0 }, received: { Initiate: 1, Update: 0, Error: 0 } });
  });

  it('has no two policies with one colour and end point, and the second service says so', async () => {
    hpce('topology', 'down', 'Bergen', 'Trondheim');
    apply('gold', 77, '300M');
    await eventually(() => expect(frr.policies()).toEqual([NORTH, GOLD]));
    apply('silver', 77, '50M');
    await eventually(() => expect(hpce('service', 'show', 'silver').reason).toContain('that colour and end point'));
    expect(frr.policies()).toEqual([NORTH, GOLD]);
    await eventually(() => expect(reserved()).toEqual(viaHamar(900)));
  });
});
