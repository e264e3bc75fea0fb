import { describe, expect, it } from 'vitest';
import { eventually } from './support/hpce.ts';
import { flowsOf, OWNERS, PATHS, saying, TREES, trafficLab } from './support/traffic-lab.ts';

describe.each(OWNERS)('the events of a service at %s', (owner) => {
  describe.each(Object.entries(TREES))('of the kind %s', (_, tree) => {
    it('say degraded while one leaf is cut off, and down only while all are', async () => {
      const lab = await trafficLab(owner);
      const { S, P, Q, H, A, X, B, C } = lab;
      await lab.setUp(tree(S, A, B, C));
      for (const [link, ...others] of [
        [`${H}-${A}`, B, C],
        [`${X}-${B}`, A, C],
      ]) {
        await lab.setLink(link, false);
        await lab.pass(5000);
        expect(lab.delivered()).toEqual(flowsOf(tree(S, ...others)));
        await lab.setLink(link, true);
        await lab.pass(8000);
        expect([link, await lab.states()]).toEqual([link, ['up', 'degraded', 'up']]);
      }
      await lab.setUp(tree(S, A));
      await lab.setLink(`${S}-${Q}`, false);
      await lab.setLink(`${S}-${P}`, false);
      expect([lab.delivered(), (await lab.states()).at(-1)]).toEqual([[], 'down']);
    });

    it('stay up through edits', async () => {
      const lab = await trafficLab(owner);
      const { S, P, A, B, C } = lab;
      await lab.setUp(tree(S, A, B));
      const lost = lab.watch(flowsOf(tree(S, A)));
      for (const edit of [
        tree(S, A, B, C),
        tree(S, A, C),
        { ...tree(S, A, C), bandwidth: '2G' },
        { ...tree(S, A, B), exclude: [P] },
      ]) {
        const { reason } = await lab.apply(edit);
        expect([edit, reason, await lab.states(), lab.delivered()]).toEqual([edit, undefined, ['up'], flowsOf(edit)]);
      }
      expect([...lost]).toEqual([]);
    });
  });

  it.each(['p2mp by rsvp', 'p2mp by associations', 'mp2p'])(
    'say down when the root of a %s is cut off',
    async (kind) => {
      const lab = await trafficLab(owner);
      await lab.setUp(TREES[kind](lab.A, lab.S, lab.B));
      await lab.setLink(`${lab.H}-${lab.A}`, false);
      expect([lab.delivered(), (await lab.states()).at(-1)]).toEqual([[], 'down']);
    },
  );

  it.each(Object.entries(PATHS))('go from pending to up for a %s path, and stay up through edits', async (_, path) => {
    const lab = await trafficLab(owner);
    const { S, P, H, X } = lab;
    const service = path(S, X);
    await lab.apply(service);
    expect(await lab.states()).toEqual(['pending', 'up']);
    for (const edit of [{ ...service, bandwidth: '2G' }, { ...service, exclude: [P] }, service, service]) {
      // Without P, the two ways of a protected path would share a link.
      if (edit.exclude && service.kind === 'protected') continue;
      expect([edit, (await lab.apply(edit)).reason, await lab.states()]).toEqual([edit, undefined, ['up']]);
    }
    await lab.apply(path(S, H));
    expect((await lab.states()).filter((state) => state !== 'up' && state !== 'pending')).toEqual([]);
  });

  it('do not say down while a path is moved off an overbooked link or rides a bypass', async () => {
    const lab = await trafficLab(owner);
    const { S, P, Q, H } = lab;
    await lab.setUp({ ...PATHS.p2p(S, H), bandwidth: '5G', fastReroute: 'facility' });
    await lab.change(`${S}-${P}`, { bandwidth: '1G' });
    expect([lab.passed(S), await lab.states()]).toEqual([
      [Q, H],
      ['up', 'degraded', 'up'],
    ]);
    await lab.change(`${S}-${P}`, { bandwidth: '10G' });
    await lab.setLink(`${S}-${Q}`, false);
    await lab.pass(5000);
    expect([lab.passed(S), await lab.states()]).toEqual([
      [P, H],
      ['up', 'degraded', 'up'],
    ]);
  });

  it('say degraded for a pair that works in one direction', async () => {
    const lab = await trafficLab(owner);
    lab.answer = (node) => node === lab.X && 'refuse';
    expect(await lab.apply(PATHS.bidirectional(lab.S, lab.X))).toMatchObject(saying('degraded', /reverse LSP/));
    expect(lab.delivered()).toEqual([`${lab.S}>${lab.X}`]);
  });

  it('stay up while a silent router holds an edit up, but a wait for that edit ends in pending', async () => {
    const lab = await trafficLab(owner);
    const service = await lab.setUp(PATHS.p2p(lab.S, lab.X));
    lab.answer = () => 'ignore';
    for (const query of ['?waitMs=0', '?waitMs=20'])
      expect(await lab.put({ ...service, bandwidth: '1G' }, query)).toMatchObject(saying('pending', /being made/));
    expect(await lab.states()).toEqual(['up']);
  });

  it('tell of an edit that is under way, for which waitMs waits', async () => {
    const lab = await trafficLab(owner);
    const service = await lab.setUp(PATHS.p2p(lab.S, lab.X));
    expect(await lab.put({ ...service, bandwidth: '1G' })).toMatchObject(saying('up', /edit is being made/));
    await lab.pass();
    const answers = [];
    void lab.put(PATHS.protected(lab.S, lab.X), '?waitMs=60000').then((status) => answers.push(status));
    const [answer] = await eventually(async () => {
      await lab.pass(20);
      expect(answers).toHaveLength(1);
      return answers;
    });
    expect([answer.state, answer.reason, answer.lsps.map(({ state }) => state)]).toEqual([
      'up',
      undefined,
      ['up', 'up'],
    ]);
  });
});
