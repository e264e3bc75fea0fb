import { startApi } from '@hpce/api';
import { createLog, currentRequest, inlinePool, untilAborted } from '@hpce/runtime';
import { onTestFinished } from 'vitest';
import { startCluster } from './cluster.ts';
import { eventually } from './hpce.ts';
import { connectPcc } from './pcc.ts';
import { anyPort, threeDomains } from './three-domains.ts';

/** Runs tasks in place, but holds them back between `shut` and `open`. */
function gatedPool() {
  const held = [];
  let gate: Promise<void> | undefined;
  let open = () => {};
  return {
    ...inlinePool,
    held,
    shut() {
      gate = new Promise((resolve) => {
        open = resolve;
      });
    },
    open() {
      gate = undefined;
      open();
    },
    /** The context of the first task that was held. */
    first: () => eventually(() => held[0] ?? Promise.reject(new Error('no task is held'))),
    async run(task, input) {
      if (gate) {
        held.push(currentRequest());
        await untilAborted(gate, currentRequest()?.signal);
      }
      return inlinePool.run(task, input);
    },
  };
}

function keptLog() {
  const lines = [];
  return { lines, log: createLog('info', { write: (line) => lines.push(JSON.parse(line)) }) };
}

/** The three domains until the test ends. The parent and each PCE named a, b or c has its own log, pool and HTTP API. */
export async function watchedCluster(options = {}, files = threeDomains()) {
  const own = Object.fromEntries(['parent', 'a', 'b', 'c'].map((name) => [name, { ...keptLog(), pool: gatedPool() }]));
  const given = (name) => (own[name] ? { log: own[name].log, pool: own[name].pool } : {});
  const { cluster, childOf, ask, bus, close } = await startCluster(files, {
    ...{ ...given('parent'), child: ({ name }) => given(name), listen: anyPort, waitMs: 600_000 },
    ...options,
  });
  onTestFinished(close);
  const watch = (name) => {
    const { pce, address } = (name === 'parent' ? cluster.parent : childOf(name)) ?? {};
    const workload = cluster.workloads.get(pce);
    let api: ReturnType<typeof startApi> | undefined;
    const url = async () => {
      api ??= startApi(pce, { endpoint: anyPort(), workload, log: own[name].log });
      return (await api).url;
    };
    onTestFinished(async () => (await api)?.close());
    const post = async (path, body, signal?) =>
      fetch(`${await url()}/v1/${path}`, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify(body),
        signal,
      });
    return {
      ...{ ...own[name], pce, address, workload, post },
      get: async (path) => fetch(`${await url()}/${path}`),
      limit: (limits) => Object.assign(workload, { limits: { ...workload.limits, ...limits } }),
      url,
      stop: () => (name === 'parent' ? cluster.parent : childOf(name)).close(),
      router: (more?) => connectPcc(address, more),
    };
  };
  return { parent: watch('parent'), a: watch('a'), b: watch('b'), c: watch('c'), ask, bus };
}
