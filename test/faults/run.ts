import assert from 'node:assert/strict';
import { eventually } from '../support/hpce.ts';
import { seeded } from '../support/random.ts';
import { deploy, LONE, writerOf } from './deployment.ts';
import { Intents } from './intents.ts';
import { domainOf, keepDoing, NODES, Trees } from './load.ts';

const wires = (victim, method) => victim.wires.map((wire) => wire[method]());

const HARMS = {
  kill: { do: (victim) => victim.kill(), undo: (victim) => victim.start() },
  pause: { do: (victim) => victim.signal('SIGSTOP'), undo: (victim) => victim.signal('SIGCONT') },
  cut: { do: (victim) => wires(victim, 'cut'), undo: (victim) => wires(victim, 'join') },
};

/** One round. */
export const FAULTS = [
  ...Object.keys(HARMS).flatMap((harm) => ['child', 'parent', 'nats'].map((target) => [harm, target])),
  ['kill', 'lone child'],
];

/** Longer than any damping or time-out that a fault may set off. */
const SETTLING_MS = 150_000;

function victimOf({ pces, nats }, target, random) {
  if (target === 'nats') return random.pick(nats.servers);
  return writerOf(pces[{ parent: 'parent', child: random.pick(['d1', 'd2', 'd3']) }[target] ?? LONE]);
}

/**
 * Injects faults one at a time, under steady requests and changes of services. Each stays until trees are served
 * again, and after each everything is checked. Rejects if any promise is broken.
 */
export async function runFaults(seed, count, onFault = () => undefined) {
  const doubles = [];
  const deployment = await deploy((node) => doubles.push(node));
  const [trees, intents] = [new Trees(deployment.pces), new Intents(deployment)];
  const [random, forTrees, forServices] = [0, 1, 2].map((stream) => seeded(3 * seed + stream));
  const askAny = () => {
    const [source, ...leaves] = forTrees.sample(NODES, 5);
    const request = {
      source,
      leaves,
      procedure: forTrees.pick(['core-tree', 'joint']),
      exclude: forTrees.sample(
        NODES.filter((node) => node.endsWith('.2') && ![source, ...leaves].includes(node)),
        1,
      ),
    };
    return trees.ask(request, forTrees.chance(0.7) ? 'parent' : domainOf(source));
  };
  const served = async (domains) => {
    const [source, ...leaves] = NODES.filter((node) => node.endsWith('.5') && domains.includes(domainOf(node)));
    const tries = new Set();
    let isServed = false;
    // One that went to the victim may wait long, so they overlap.
    await eventually(() => {
      if (tries.size < 4) {
        const attempt = trees
          .ask({ source, leaves })
          .then((isWhole) => {
            isServed ||= isWhole;
          })
          .finally(() => tries.delete(attempt));
        tries.add(attempt);
      }
      assert(isServed, 'no whole tree is served');
    });
    return () => Promise.all(tries);
  };
  const faults = [];
  try {
    await (await served(['d1', 'd2', 'd3', LONE]))();
    for (let index = 0; index < count; index++) {
      const [harm, target] = FAULTS[index % FAULTS.length];
      const victim = await victimOf(deployment, target, random);
      const stop = keepDoing(askAny, () => intents.change(forServices));
      await new Promise((resolve) => setTimeout(resolve, random.int(200, 700)));
      const start = Date.now();
      await HARMS[harm].do(victim);
      // A writer that is cut off still answers for a while.
      const replicas = Object.values(deployment.pces).find((own) => own.length > 1 && own.includes(victim));
      if (replicas)
        await eventually(async () =>
          assert(await writerOf(replicas.filter((each) => each !== victim)), 'no replica took over'),
        );
      const tookOverMs = replicas ? Date.now() - start : undefined;
      const stragglers = await served(['d1', 'd2', 'd3', ...(target === 'lone child' ? [] : [LONE])]);
      const servedMs = Date.now() - start;
      await HARMS[harm].undo(victim);
      await Promise.all([stop(), stragglers()]);
      await (await served(['d1', 'd2', 'd3', LONE]))();
      await eventually(() => intents.check(), SETTLING_MS);
      await trees.check();
      assert.deepEqual(doubles, [], 'an LSP was initiated twice');
      faults.push({ harm, target, tookOverMs, servedMs, settledMs: Date.now() - start });
      onFault(faults.at(-1));
    }
    return { faults, trees: trees.counts, services: intents.counts };
  } catch (error) {
    const logs = Object.values(deployment.pces)
      .flat()
      .map(
        ({ name, log }) =>
          `${name}:\n${log
            .split('\n')
            .filter((line) => !line.includes('a request ended'))
            .slice(-8)
            .join('\n')}`,
      );
    throw new Error(
      `Fault ${faults.length + 1} (${FAULTS[faults.length % FAULTS.length]}) with seed ${seed}: ${error.message}\n${logs.join('')}`,
      { cause: error },
    );
  } finally {
    await deployment.close();
  }
}
