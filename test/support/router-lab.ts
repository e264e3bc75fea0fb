import { buildService, Names } from '@hpce/api';
import { audienceOf, Emulation, Simulation } from '@hpce/cli';
import { startCluster } from './cluster.ts';

/** A network's PCEs and emulated routers in this process. `watch` has a check run after every message to a router. */
export async function startRouterLab(files, { child = () => ({}), routers = {}, ...options } = {}) {
  const emulation = new Emulation();
  const started = await startCluster(files, {
    ...options,
    child: (ted) => ({ ...emulation.childOptions(ted), ...child(ted) }),
  });
  const { cluster } = started;
  let watcher;
  await emulation.start(cluster, { ...routers, onStep: () => watcher?.() });
  const simulation = new Simulation(cluster, emulation);
  const names = new Names([...cluster.children.keys()]);
  const { services } = cluster.parent.pce;
  const specOf = (written) => buildService({ name: 'tv', ...written }, names);
  let spec;
  return {
    ...started,
    emulation,
    simulation,
    services,
    specOf,
    routers: emulation.routers,
    apply(written) {
      spec = specOf(written);
      return simulation.apply(spec);
    },
    watch(check) {
      watcher = check;
    },
    /** What is wrong with the packets, in words. */
    faults: (traces = simulation.send()) => faultsIn(traces, audienceOf(spec)),
    /** What the routers and the children's books still hold. */
    leftovers: () => [
      ...emulation.routers.leftovers(),
      ...[...cluster.children.values()].flatMap(({ pce }) => [
        ...pce.lsps().map(({ head, name }) => `the PCE has ${name} at ${head}`),
        ...pce.topology.links().flatMap(({ from, to, reserved }) => (reserved > 0 ? `booked on ${from} ${to}` : [])),
      ]),
    ],
    async close() {
      await emulation.close();
      await started.close();
    },
  };
}

export function faultsIn(traces, audience) {
  return [...audience].flatMap(([sender, receivers]) => {
    const { delivered, looped } = traces.get(sender);
    return [
      ...(looped ? [`${sender} loops`] : []),
      ...[...new Set([...receivers, ...delivered.keys()])].flatMap((node) => {
        const copies = delivered.get(node) ?? 0;
        return copies === Number(receivers.includes(node)) ? [] : `${node} got ${copies} from ${sender}`;
      }),
    ];
  });
}

/** A service of each kind and set-up among these nodes, of which the first is the source or the sink. */
export const SERVICES = {
  'p2mp by RSVP': ([source, ...leaves]) => ({ kind: 'p2mp', setup: 'rsvp', source, leaves }),
  'p2mp by RSVP, non-adjacent': ([source, ...leaves]) => ({ kind: 'p2mp', nonAdjacent: true, source, leaves }),
  'p2mp by associations': ([source, ...leaves]) => ({ kind: 'p2mp', setup: 'associations', source, leaves }),
  mp2p: ([destination, ...sources]) => ({ kind: 'mp2p', sources, destination }),
  mp2mp: (members) => ({ kind: 'mp2mp', members }),
  'partial mp2mp': (members) => ({ kind: 'mp2mp', members, senders: members.slice(0, 2), receivers: members.slice(1) }),
};
