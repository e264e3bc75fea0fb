import assert from 'node:assert/strict';
import { FILES } from './deployment.ts';
import { call, domainOf, NODES } from './load.ts';

const OWNERS = { p0: 'parent', p1: 'parent', p2: 'parent', p3: 'parent', c0: 'd1', c1: 'd2' };

function randomService(random, owner) {
  const source = random.pick(NODES.filter((node) => owner === 'parent' || domainOf(node) === owner));
  const leaves = random.sample(
    NODES.filter((node) => node !== source),
    3,
  );
  const kinds = [
    { kind: 'p2p', source, destination: leaves[0] },
    { kind: 'p2mp', source, leaves },
    ...(owner === 'parent' ? [{ kind: 'p2mp', setup: 'associations', source, leaves }] : []),
  ];
  return { ...random.pick(kinds), bandwidth: 1e6 * random.int(1, 999) };
}

/** Changes services, and knows what each may be: what was acknowledged last, or anything sent since with no answer. */
export class Intents {
  counts = { acknowledged: 0, unanswered: 0, appliedAgain: 0 };
  #deployment;
  #possible = new Map(Object.keys(OWNERS).map((name) => [name, [undefined]]));

  constructor(deployment) {
    this.#deployment = deployment;
  }

  async change(random) {
    const name = random.pick(Object.keys(OWNERS));
    const service = random.chance(0.3) ? undefined : randomService(random, OWNERS[name]);
    const answer = await call(
      this.#deployment.pces[OWNERS[name]],
      service ? 'PUT' : 'DELETE',
      `/services/${name}`,
      service,
    );
    assert(
      !answer || [200, 201, 202, 204, 404, 503].includes(answer.status),
      `${JSON.stringify(service)} gave ${JSON.stringify(answer)}`,
    );
    // A service that is not found is deleted already, unless a write without an answer has yet to come to light.
    const isAcknowledged = answer && answer.status < 300;
    this.#possible.set(name, [...(isAcknowledged ? [] : this.#possible.get(name)), service]);
    this.counts[isAcknowledged ? 'acknowledged' : 'unanswered']++;
  }

  /** Throws unless the services are as they were acknowledged and deliver, and nothing else holds any bandwidth. */
  async check() {
    const { pces, routers } = this.#deployment;
    const present = [];
    for (const [name, owner] of Object.entries(OWNERS)) {
      const { status, body } = await call(pces[owner], 'GET', `/services/${name}`);
      // An edit that has interrupted traffic and failed waits for its operator, as its reason says.
      if (body?.reason?.includes('apply it again to retry')) {
        await call(pces[owner], 'PUT', `/services/${name}`, body.intent);
        this.counts.appliedAgain++;
      }
      assert(status === 404 || body.state === 'up', `${name} is ${body.state}: ${body.reason}`);
      const intents = this.#possible
        .get(name)
        .filter((each) =>
          status === 404 ? !each : each?.bandwidth === body.intent.bandwidth && each.source === body.intent.source,
        );
      assert(intents.length > 0, `${name} was lost: it is ${JSON.stringify(body)}`);
      if (status === 404) continue;
      const [{ source, destination, leaves = [destination] }] = intents;
      assert.deepEqual(
        [...routers.send(source, name).delivered].sort(),
        leaves.map((leaf) => [leaf, 1]).sort(),
        `${name} does not deliver`,
      );
      present.push(name);
    }
    for (const { domain } of FILES) {
      for (const { from, to, reserved } of (await call(pces[domain.name], 'GET', '/topology/links')).body.items) {
        const held = routers
          .router(from)
          .reservations()
          .filter((each) => each.to === to);
        assert.deepEqual(
          held.filter(({ service }) => !present.includes(service)),
          [],
          `${from} has a stray LSP`,
        );
        const sum = held.reduce((total, { bandwidth }) => total + bandwidth, 0);
        assert(
          Math.abs(sum - reserved) < 1000,
          `${reserved} is booked from ${from} to ${to}, where the router holds ${JSON.stringify(held)}`,
        );
      }
    }
  }
}
