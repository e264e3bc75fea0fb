import { startApi } from '@hpce/api';
import { Feed, UnknownElement } from '@hpce/control';
import { parseDomain } from '@hpce/ted';
import { onTestFinished } from 'vitest';
import { anyPort, threeDomains } from './three-domains.ts';

export function reportedLsp(name, more = {}) {
  return {
    ...{ head: '10.1.0.1', name, plspId: 1, state: 'up', setup: 'rsvp', p2mp: false, bandwidth: 2.5e9 },
    ...{ source: '10.1.0.1', leaves: ['10.1.0.4'], downLeaves: [], routes: [], associations: [], instances: [1] },
    ...{ delegated: true, initiated: false, adminUp: true, stale: false, request: 'not for the API' },
    ...more,
  };
}

/** A PCE that only keeps what it is given. A service comes up, or goes, when somebody waits for it. */
export function fakePce(more = {}) {
  const statuses = new Map();
  const changes = [];
  const link = { from: '10.1.0.1', to: '10.1.0.2', interface: 1, up: true, metric: 1, igpMetric: 1, reserved: 0 };
  const services = {
    async apply(spec) {
      statuses.set(spec.name, { spec, state: 'pending', reason: 'being set up', since: 0, repairs: 0, lsps: [] });
      return statuses.get(spec.name);
    },
    get: (name) => statuses.get(name),
    names: () => [...statuses.keys()].sort(),
    async delete(name) {
      if (statuses.has(name)) statuses.get(name).state = 'deleting';
      return statuses.has(name);
    },
    async settled(name) {
      if (statuses.get(name).state === 'deleting') statuses.delete(name);
      else Object.assign(statuses.get(name), { state: 'up', reason: undefined });
    },
  };
  const topology = {
    nodes: () => [1, 2].map((n) => ({ id: `10.1.0.${n}`, name: `a${n}`, up: n === 1 })),
    links: () => [
      { ...link, bandwidth: 1e10, reserved: 2.5e9 },
      { ...link, to: '10.2.0.1', interface: 2, neighbour: '64502' },
    ],
    change(wanted) {
      if (wanted.some(({ node }) => node === '10.9.9.9')) throw new UnknownElement('there is no node 10.9.9.9');
      changes.push(...wanted);
    },
  };
  const nothing = () => [];
  const lists = { lsps: nothing, sessions: nothing, domains: nothing };
  return { role: 'child', isReady: true, events: new Feed(), services, topology, changes, ...lists, ...more };
}

/** Serves the PCE until the test ends. A child is that of the first of the three domains. */
export async function serve(pce, options = {}) {
  const teds = pce.role === 'child' ? [parseDomain(threeDomains()[0], 'a')] : undefined;
  const api = await startApi(pce, { endpoint: anyPort(), teds, ...options });
  onTestFinished(() => api.close());
  const call = async (method, path, body?, headers = {}) => {
    const isRaw = typeof body === 'string' || body instanceof Uint8Array;
    const response = await fetch(`${api.url}/v1/${path}`, {
      method,
      headers: { 'content-type': 'application/json', ...headers },
      body: isRaw ? body : JSON.stringify(body),
    });
    const text = await response.text();
    return { status: response.status, body: text ? JSON.parse(text) : undefined };
  };
  return { ...api, call, get: async (path) => (await call('GET', path)).body };
}
