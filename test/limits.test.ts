import { MessageType, Notification, RpFlag } from '@hpce/pcep';
import { currentRequest, Workload, withinRequest } from '@hpce/runtime';
import { describe, expect, it } from 'vitest';
import { limitsSchema } from '../packages/cli/src/config/limits.ts';
import { ManualClock } from './support/clock.ts';
import { pathRequest } from './support/cluster.ts';
import { eventually } from './support/hpce.ts';
import { ends, errorOf, leaves, pathsOf, rp, TREE } from './support/pcc.ts';
import { watchedCluster } from './support/watched-cluster.ts';

const [SOURCE, NEAR, FAR] = ['10.1.0.1', '10.1.0.4', '10.3.0.4'];
const path = (id, destination = FAR) => [rp(0, id), ends(SOURCE, destination)];
const body = { source: SOURCE, destination: FAR };
const send = ({ session }, objects, type = MessageType.PCReq) => session.send({ type, objects });
const noticeOf = ({ objects }) => ({
  ids: objects.filter(({ kind }) => kind === 'rp').map(({ requestId }) => requestId),
  ...objects.find(({ kind }) => kind === 'notification'),
});
const notice = async (router) => noticeOf(await router.next(MessageType.PCNtf));
const idle = (...pces) =>
  eventually(() => expect(pces.map(({ workload }) => workload.size)).toEqual(pces.map(() => 0)));

it('has defaults above real use, and refuses a limit that is no count', () => {
  const { sessions, leaves: most } = limitsSchema.parse({});
  expect([sessions > 2000, most > 10_000]).toEqual([true, true]);
  for (const rate of [0, 1.5, 'fast']) expect(limitsSchema.safeParse({ rate }).success).toBe(false);
});

describe('past the limit', () => {
  it('of pending requests, one peer is told of an overload and of its end, and others are served', async () => {
    const { a, c } = await watchedCluster();
    a.limit({ pending: 2 });
    c.pool.shut();
    const [greedy, other] = [await a.router(), await a.router()];
    send(greedy, [...path(1), ...path(2), ...path(3)]);
    expect(await notice(greedy)).toMatchObject({ ids: [3], ...Notification.Overloaded, tlvs: [{ seconds: 1 }] });
    expect(pathsOf(await other.ask(path(1, NEAR)))).toHaveLength(1);
    c.pool.open();
    expect(await notice(greedy)).toMatchObject({ ids: [], ...Notification.OverloadOver });
    expect(greedy.inbox.map(({ type }) => type)).toEqual([MessageType.PCRep, MessageType.PCRep]);
  });

  it("of pending requests at a child, the parent's other askers are still served", async () => {
    const { a, b, parent, ask } = await watchedCluster();
    const inside = { source: '10.2.0.1', destination: '10.2.0.4' };
    const request = pathRequest(inside.source, inside.destination);
    await ask(request);
    b.limit({ pending: 1 });
    b.pool.shut();
    const first = ask(request);
    await b.pool.first();
    expect((await ask(request)).unreachable[0].reason).toMatch(/overloaded/);
    const second = parent.post('paths', inside);
    await eventually(() => expect(new Set(b.pool.held.map(({ party }) => party)).size).toBe(2));
    b.pool.open();
    expect([(await first).cost, (await (await second).json()).cost]).toEqual([2, 2]);
    await idle(a, b, parent);
  });

  it('of the rate, a peer waits for its allowance', () => {
    const clock = new ManualClock();
    const workload = new Workload({ rate: 10 }, clock);
    const served = (peer) => {
      for (let count = 0; ; count++) {
        try {
          workload.admit({ kind: 'path', peer }).end(undefined, {});
        } catch (error) {
          return [count, error.limit];
        }
      }
    };
    expect([served('a'), served('b')]).toEqual([
      [10, 'rate'],
      [10, 'rate'],
    ]);
    clock.advance(300);
    expect(served('a')).toEqual([3, 'rate']);
    clock.advance(60_000);
    expect([served('a'), clock.pending]).toEqual([[10, 'rate'], 0]);
  });

  it('of the rate, a whole set is served once and the rest is refused', async () => {
    const { a } = await watchedCluster();
    a.limit({ rate: 1 });
    const router = await a.router();
    const requestIds = Array.from({ length: 50 }, (_, at) => at + 1);
    send(router, [{ kind: 'svec', flags: 0, requestIds }, ...requestIds.flatMap((id) => path(id, NEAR))]);
    await router.next(MessageType.PCRep);
    send(router, path(51, NEAR));
    expect(await notice(router)).toMatchObject({ ids: [51], ...Notification.Overloaded });
  });

  it('of pending requests, HTTP answers 429', async () => {
    const { parent, c } = await watchedCluster();
    parent.limit({ pending: 1 });
    c.pool.shut();
    const first = parent.post('paths', body);
    await c.pool.first();
    const refused = await parent.post('paths', body);
    expect([refused.status, refused.headers.get('retry-after')]).toEqual([429, '1']);
    expect((await refused.json()).error).toMatch(/limit of 1 pending/);
    expect((await parent.get('readyz')).status).toBe(200);
    c.pool.open();
    expect((await first).status).toBe(200);
  });

  it('of leaves, PCEP answers 16/1 and HTTP 413, also for a body that is too large', async () => {
    const { a } = await watchedCluster();
    a.limit({ leaves: 2 });
    const three = ['10.1.0.2', '10.1.0.3', NEAR];
    const router = await a.router();
    expect(errorOf(await router.exchange([rp(TREE), leaves(SOURCE, three)]))).toBe('16/1');
    expect(pathsOf(await router.ask([rp(TREE), leaves(SOURCE, three.slice(1))]))).toHaveLength(2);
    const refusals = [
      await a.post('trees', { source: SOURCE, leaves: three }),
      await a.post('services', { name: 'x', kind: 'mp2mp', members: three }),
      await a.post('trees', { source: 'x'.repeat(2 ** 20) }),
    ];
    expect(refusals.map(({ status }) => status)).toEqual([413, 413, 413]);
    expect((await refusals[0].json()).error).toBe('the request has 3 leaves, and the limit is 2');
  });

  it('of fragments, the request gets 18/1 and the session goes on', async () => {
    const { a } = await watchedCluster();
    a.limit({ fragments: 1 });
    const router = await a.router();
    for (const leaf of ['10.1.0.2', '10.1.0.3']) send(router, [rp(TREE | RpFlag.Fragment), leaves(SOURCE, [leaf])]);
    expect(errorOf(await router.exchange([rp(TREE), leaves(SOURCE, [NEAR])]))).toBe('18/1');
    expect(pathsOf(await router.ask(path(2, NEAR)))).toHaveLength(1);
  });

  it('of sessions, a router is turned away until another has left, and a PCE on the bus is not', async () => {
    const { a, ask } = await watchedCluster();
    a.limit({ sessions: 2 });
    const [first, second] = [await a.router(), await a.router()];
    expect(await notice(second)).toMatchObject({ ids: [], ...Notification.Overloaded });
    await eventually(() => expect(second.session.closeCause).toBeDefined());
    first.close();
    await eventually(() => expect(a.pce.sessions()).toHaveLength(1));
    expect(pathsOf(await (await a.router()).ask(path(1, NEAR)))).toHaveLength(1);
    expect((await ask(pathRequest(FAR, SOURCE))).cost).toBe(26);
  });
});

describe('a request stops in the last domain', () => {
  const stopped = async ({ a, b, c, parent }) => {
    const { signal } = await c.pool.first();
    await eventually(() => expect(signal.aborted).toBe(true));
    await idle(a, b, c, parent);
    c.pool.open();
    expect(pathsOf(await (await a.router()).ask(path(9)))).toHaveLength(1);
    expect([a, b, c, parent].flatMap(({ lines }) => lines.filter(({ level }) => level >= 50))).toEqual([]);
  };

  it.each([
    ['cancels it', (router) => send(router, [rp(), { kind: 'notification', type: 1, value: 1, tlvs: [] }], 5)],
    ['closes its session', (router) => router.close()],
    ['asks again under the same id', (router) => send(router, path(1, NEAR))],
  ])('when the router %s', async (_, giveUp) => {
    const all = await watchedCluster();
    all.c.pool.shut();
    const router = await all.a.router();
    send(router, path(1));
    await all.c.pool.first();
    giveUp(router);
    await stopped(all);
    expect(JSON.stringify(router.inbox)).not.toContain(FAR);
  });

  it('when the HTTP client goes', async () => {
    const all = await watchedCluster();
    all.c.pool.shut();
    const client = new AbortController();
    all.a.post('paths', body, client.signal).catch(() => undefined);
    await all.c.pool.first();
    client.abort();
    await stopped(all);
  });

  it('when its time is up, and the asker hears of it', async () => {
    const { a, b, c, parent } = await watchedCluster();
    a.limit({ computeMs: 50 });
    c.pool.shut();
    const router = await a.router();
    send(router, path(1));
    expect(await notice(router)).toMatchObject({ ids: [1], ...Notification.PceCancelsRequests });
    const late = await a.post('paths', body);
    expect([late.status, (await late.json()).error]).toEqual([503, expect.stringMatching(/limit of 50 ms/)]);
    await idle(a, b, c, parent);
  });
});

it('keeps a session apart from the request that dialled it', async () => {
  const { a } = await watchedCluster();
  const seen = await withinRequest({ id: 'x' }, async () => {
    const { session } = await a.router();
    const heard = new Promise((resolve) => session.onMessage(() => resolve(currentRequest()?.id)));
    const closed = new Promise((resolve) => session.onClose(() => resolve(currentRequest()?.id)));
    send({ session }, path(1, NEAR));
    await heard;
    session.close();
    return [await heard, await closed, currentRequest().id];
  });
  expect(seen).toEqual([undefined, undefined, 'x']);
});

it('lets a change of state run to its end', async () => {
  const clock = new ManualClock();
  const ticket = new Workload({ computeMs: 10 }, clock).admit({ kind: 'state', peer: 'parent' });
  clock.advance(20);
  expect([ticket.cancel('gone'), await ticket.run(async () => currentRequest().signal)]).toEqual([false, undefined]);
});

describe('a drain', () => {
  it('refuses new requests, and finishes those under way though they come back from the parent', async () => {
    const { a, c } = await watchedCluster();
    c.pool.shut();
    const router = await a.router();
    send(router, path(1));
    await c.pool.first();
    const drained = a.workload.drain(600_000);
    send(router, path(2, NEAR));
    expect(await notice(router)).toMatchObject({ ids: [2], ...Notification.Overloaded });
    expect(await (await a.get('readyz')).json()).toEqual({ ready: false, reason: 'the PCE is stopping' });
    const statuses = [await a.post('paths', body), await a.post('services', {}), await a.get('healthz')];
    expect(statuses.map(({ status }) => status)).toEqual([503, 503, 200]);
    c.pool.open();
    await drained;
    expect((await router.next(MessageType.PCRep)).objects.map(({ kind }) => kind)).toContain('ero');
  });

  it('gives up what is left when its time is up, and waits for no stream of events', async () => {
    const { a, c } = await watchedCluster();
    await a.get('v1/events');
    expect(a.workload.size).toBe(0);
    c.pool.shut();
    const asked = a.post('paths', body);
    await c.pool.first();
    await a.workload.drain(1);
    expect(await (await asked).json()).toEqual({ error: 'the PCE is stopping' });
  });
});
