import { connect } from 'node:net';
import { encodeMessage, MessageType } from '@hpce/pcep';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { eventually, Scratch, startHpce } from './support/hpce.ts';
import { bindable } from './support/loopback.ts';
import { connectPcc, ends, pathsOf, rp } from './support/pcc.ts';

const NODES = 10_001;
const ids = Array.from({ length: NODES }, (_, at) => `10.1.${at >> 8}.${at & 255}`);
const scratch = new Scratch();
const post = (path, body) =>
  fetch(`${child.http}/v1/${path}`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
  });
const child = { running: undefined, pcep: '', http: '' };

/** One real child with the default limits. Its nodes form a tree in which each has eight below it. */
beforeAll(async () => {
  const links = ids.slice(1).map((to, at) => ({ from: ids[at >> 3], to, metric: 1 }));
  const domain = scratch.write('a.json', { domain: { name: 'a', as: 64501 }, nodes: ids.map((id) => ({ id })), links });
  const config = { domain, listen: '127.0.0.1:0', http: '127.0.0.1:0', workers: 1, keepalive: 1 };
  child.running = startHpce(['child', scratch.write('child.json', config)]);
  child.pcep = JSON.parse(await child.running.line(/"pcep":/)).pcep;
  child.http = JSON.parse(await child.running.line(/"http":/)).http;
});

afterAll(async () => {
  await child.running?.stop();
  scratch.remove();
});

it('computes a tree of 10,000 leaves', async () => {
  const answer = await (await post('trees', { source: ids[0], leaves: ids.slice(1) })).json();
  expect([answer.cost, answer.unreachable]).toEqual([NODES - 1, []]);
});

it('serves a router, and sends it Keepalives, while another floods it and reads nothing', async () => {
  const [host, port] = child.pcep.split(':');
  const flooder = connect({ host, port: Number(port), localAddress: bindable('127.8.0.1') }).on(
    'error',
    () => undefined,
  );
  const open = { kind: 'open', keepalive: 30, deadTimer: 120, sessionId: 1, tlvs: [] };
  flooder.write(encodeMessage({ type: MessageType.Open, objects: [open] }));
  flooder.write(encodeMessage({ type: MessageType.Keepalive, objects: [] }));
  const router = await connectPcc(child.pcep);
  for (let first = 1; first < 50_000; first += 2000) {
    const objects = Array.from({ length: 2000 }, (_, at) => [rp(0, first + at), ends(ids[0], ids[NODES - 1])]).flat();
    flooder.write(encodeMessage({ type: MessageType.PCReq, objects }));
  }
  await child.running.line(/limit of 4096 pending/);
  expect(pathsOf(await router.ask([rp(), ends(ids[0], ids[1])]))).toEqual([[ids[0], ids[1]]]);
  const keepalives = () => router.session.counters.received[MessageType.Keepalive];
  const before = keepalives();
  await eventually(() => expect(keepalives()).toBeGreaterThan(before));
  flooder.destroy();
  await eventually(async () =>
    expect(await (await fetch(`${child.http}/metrics`)).text()).toMatch(/^hpce_requests_pending 0$/m),
  );
  expect(router.session.closeCause).toBeUndefined();
  router.close();
});

it('holds 2,000 sessions', async () => {
  const routers = [];
  while (routers.length < 2000)
    routers.push(...(await Promise.all(Array.from({ length: 100 }, () => connectPcc(child.pcep)))));
  expect(pathsOf(await routers[1999].ask([rp(), ends(ids[0], ids[1])]))).toHaveLength(1);
  expect(routers.filter(({ session }) => session.closeCause !== undefined)).toEqual([]);
  for (const router of routers) router.close();
});
