import { onTestFinished } from 'vitest';
import { checkAnswer } from './checker.ts';
import { startCluster } from './cluster.ts';
import { flatten } from './flat-network.ts';
import { tapBus } from './tap.ts';

export const PROCEDURES = ['core-tree', 'joint'];
export const VARIANTS = PROCEDURES.flatMap((procedure) =>
  ['mct', 'spt'].map((objective) => ({ procedure, objective })),
);

/** From 1. Set HPCE_SEEDS to a factor to try that many times more. */
export function seeds(count) {
  return Array.from({ length: count * Number(process.env.HPCE_SEEDS ?? 1) }, (_, index) => index + 1);
}

/** A cluster that ends with the test, and whose every answer must pass the checker. */
export async function startJudged(files, options = {}) {
  const cluster = await startCluster(files, options);
  onTestFinished(cluster.close);
  const network = flatten(files);
  const ask = async (request) => {
    const answer = await cluster.ask(request);
    const tree = checkAnswer(network, request, answer);
    // Each route in the short ids of a drawn network.
    const drawn = answer.open.map((route) => route.map(({ node }) => node.replace(/^10\.(\d+)\.0/, '$1')).join(' '));
    return { ...answer, tree, drawn };
  };
  /** The answer, and the AS numbers of the children to which a PCEP message went for it. */
  const askWatching = async (request) => {
    const { messages } = await tapBus(cluster.bus);
    const answer = await ask(request);
    const children = messages.flatMap(({ to }) => /^as(\d+)/.exec(to)?.[1] ?? []);
    return { ...answer, asked: [...new Set(children)].map(Number).sort() };
  };
  return { ...cluster, network, ask, askWatching, askUnjudged: cluster.ask };
}
