import { startApi } from '@hpce/api';
import { parseDomain } from '@hpce/ted';
import { onTestFinished } from 'vitest';
import { startCluster } from './cluster.ts';
import { DamagingBus, exceptionLog } from './fuzz-wire.ts';
import { meshedDomains } from './service-lab.ts';
import { anyPort } from './three-domains.ts';

/** Three domains and their parent in this process. `call` asks the first domain's child over HTTP, or the parent. */
export async function startFuzzLab(options = {}) {
  const files = meshedDomains();
  const [bus, { log, exceptions }] = [new DamagingBus(), exceptionLog()];
  const child = (ted) => (ted.name === 'a' ? { routers: { '127.0.0.1': '10.1.0.1' } } : {});
  const { cluster, childOf, close } = await startCluster(files, { bus, log, listen: anyPort, child, ...options });
  onTestFinished(close);
  const teds = files.map((file) => parseDomain(file, file.domain.name));
  const apis = {
    child: await startApi(childOf('a').pce, { endpoint: anyPort(), teds: [teds[0]], log }),
    parent: cluster.parent && (await startApi(cluster.parent.pce, { endpoint: anyPort(), log })),
  };
  onTestFinished(() => Promise.all(Object.values(apis).map((api) => api?.close())));
  const call = async (pce, method, path, body?, type = 'application/json') => {
    const response = await fetch(`${apis[pce].url}/v1/${path}`, { method, body, headers: { 'content-type': type } });
    const text = await response.text();
    return { status: response.status, body: text ? JSON.parse(text) : undefined };
  };
  const addresses = { child: childOf('a').address, parent: cluster.parent?.address };
  return { bus, call, addresses, exceptions };
}
