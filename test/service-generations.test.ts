import { describe, expect, it } from 'vitest';
import { flowsOf, OWNERS, saying, TREES, trafficLab } from './support/traffic-lab.ts';

const generationsIn = async (lab) => new Set((await lab.lspNames()).map((name) => name.split(':')[1])).size;
/** A leaf of the tree has no group but that of its own traffic, which is the last stage. */
const refusingLastStageAt = (refuser) => (node, kind) => node === refuser && kind === 'update' && 'refuse';

describe.each(OWNERS)('a tree of P2P LSPs at %s', (owner) => {
  it('whose last stage a router keeps refusing does not pile up', async () => {
    const lab = await trafficLab(owner);
    const service = TREES.mp2mp(lab.S, lab.A, lab.B);
    lab.answer = refusingLastStageAt(lab.S);
    await lab.apply(service);
    await lab.pass(20_000);
    expect(await generationsIn(lab)).toBe(1);
    expect(await lab.status()).toMatchObject(saying('degraded', /refused|could not set it up/));
    lab.answer = () => undefined;
    await lab.pass(40_000);
    expect([(await lab.status()).reason, lab.delivered(), await generationsIn(lab)]).toEqual([
      undefined,
      flowsOf(service),
      1,
    ]);
  });

  it('goes back to the old generation, and loses no packet, if a router refuses the last stage of an edit', async () => {
    const lab = await trafficLab(owner);
    const service = await lab.setUp(TREES.mp2mp(lab.S, lab.A, lab.B));
    const [names, lost] = [await lab.lspNames(), lab.watch(flowsOf(service))];
    lab.answer = refusingLastStageAt(lab.S);
    await lab.apply({ ...service, exclude: [lab.P] });
    await lab.pass(8000);
    expect([await lab.lspNames(), await lab.states(), ...lost]).toEqual([names, ['up', 'degraded']]);
  });

  it('says that a router refuses to remove a sub-LSP, and goes on trying', async () => {
    const lab = await trafficLab(owner);
    const service = await lab.setUp(TREES.mp2mp(lab.S, lab.A, lab.B));
    lab.answer = (node, kind) => node === lab.A && kind === 'delete' && 'refuse';
    expect(await lab.apply({ ...service, bandwidth: '1G' })).toMatchObject(saying('degraded', /could not be removed/));
    expect([lab.delivered(), `${lab.logs.d1}`]).toEqual([
      flowsOf(service),
      expect.stringContaining('could not be removed'),
    ]);
    const status = await lab.delete();
    expect(status).toMatchObject(saying('deleting', /could not be removed/));
    if (owner === 'the parent') expect(`${status.reason} ${lab.logs.parent}`).not.toMatch(/10\.1\.0\./);
    lab.answer = () => undefined;
    await lab.pass(10_000);
    expect([(await lab.status()).status, lab.routers.leftovers()]).toEqual([404, []]);
  });

  it('builds no more while routers refuse both the last stage and removals', async () => {
    const lab = await trafficLab(owner);
    lab.answer = (node, kind) => node === lab.S && kind !== 'create' && 'refuse';
    await lab.apply(TREES['p2mp by associations'](lab.S, lab.A, lab.B));
    await lab.pass(40_000);
    expect(await generationsIn(lab)).toBe(4);
  });

  it('stays deleting until a router that is away is back', async () => {
    const lab = await trafficLab(owner);
    await lab.setUp(TREES['p2mp by associations'](lab.S, lab.A, lab.B));
    lab.routers.fail({ node: '10.1.0.1' });
    await lab.pass(0);
    expect(await lab.delete()).toMatchObject(saying('deleting', /no session/));
    lab.routers.restore({ node: '10.1.0.1' });
    await lab.pass(10_000);
    expect((await lab.status()).status).toBe(404);
  });
});
