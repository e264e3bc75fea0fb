import { expect, it, onTestFinished } from 'vitest';
import { startCluster, treeRequest } from './support/cluster.ts';
import { threeDomains } from './support/three-domains.ts';

it.each(['core-tree', 'joint'])(
  '%s passes no overloaded router of any domain, but may end at one',
  async (procedure) => {
    const lab = await startCluster(threeDomains());
    onTestFinished(() => lab.close());
    const { topology } = lab.childOf('b');
    const { ted } = topology.land;
    /** As BGP-LS would. */
    const overload = (node) => {
      const gone = { arcs: new Set(), vertices: new Set() };
      topology.follow({ ted, values: ted.snapshot, gone, overloaded: new Set([ted.vertexOf(node)]) });
    };
    const cost = async (source, leaf) => {
      const answer = await lab.ask(treeRequest(source, [leaf], { procedure }));
      return answer.unreachable.length > 0 ? 'no path' : answer.cost;
    };
    const [start, end] = ['10.1.0.1', '10.3.0.4'];
    expect(await cost(start, end)).toBe(26);

    overload('10.2.0.2');
    await expect.poll(() => cost('10.2.0.2', end)).toBe(13);
    await expect.poll(() => cost(start, end)).toBe(29);

    // What the root learns of this border router for one source must not serve another.
    const border = '10.2.0.4';
    overload(border);
    await expect.poll(() => cost(start, end)).toBe('no path');
    expect([
      await cost(border, end),
      await cost(start, end),
      await cost(start, border),
      await cost(end, border),
    ]).toEqual([12, 'no path', 14, 12]);
  },
);
