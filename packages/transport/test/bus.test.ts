import { encodeMessage } from '@hpce/pcep';
import { describe, expect, it, onTestFinished } from 'vitest';
import { ManualClock } from '../../../test/support/clock.ts';
import { findNats, type NatsServerOptions, startNats } from '../../../test/support/nats.ts';
import { seeded } from '../../../test/support/random.ts';
import { decodeEnvelope, encodeEnvelope, Kind } from '../src/bus/envelope.ts';
import {
  type Bus,
  BusEndpoint,
  type BusEndpointOptions,
  BusError,
  type DialOptions,
  InProcessBus,
  NatsBus,
  Redialler,
  type Session,
} from '../src/index.ts';
import { closed, collect, idOf, range, request, until } from './support.ts';

type Publication = Parameters<Bus['publish']>;

/** Passes on, in place of each publication, whatever `fault` makes of it. */
class FaultyBus extends InProcessBus {
  fault: (publication: Publication) => Publication[] = (publication) => [publication];
  readonly log: Publication[] = [];

  override publish(...publication: Publication): void {
    this.log.push(publication);
    for (const passed of this.fault(publication)) super.publish(...passed);
  }
}

interface Pce {
  endpoint: BusEndpoint;
  accepted: Session[];
}

/** Its clock stands still, so nothing here is found out by a timer. */
async function pce(bus: Bus, name: string, options: Partial<BusEndpointOptions> = {}): Promise<Pce> {
  const accepted: Session[] = [];
  const defaults = { cluster: 'test', name, clock: new ManualClock(), onSession: (s: Session) => accepted.push(s) };
  const endpoint = await BusEndpoint.open(bus, { ...defaults, ...options });
  onTestFinished(() => endpoint.close());
  return { endpoint, accepted };
}

async function link(from: Pce, to: Pce, options?: DialOptions): Promise<[Session, Session]> {
  const before = to.accepted.length;
  const session = await from.endpoint.dial(to.endpoint.name, options);
  await until(() => to.accepted.length > before);
  return [session, to.accepted[before]];
}

async function linked(
  bus = new FaultyBus(),
  options?: DialOptions,
): Promise<{ bus: FaultyBus; child: Pce; parent: Pce; near: Session; far: Session }> {
  const [child, parent] = [await pce(bus, 'as64500'), await pce(bus, 'parent')];
  const [near, far] = await link(child, parent, options);
  return { bus, child, parent, near, far };
}

/** Ends a PCE as a crash would: nothing that it says on the way out is heard. */
function crash(bus: FaultyBus, { endpoint }: Pce): void {
  const { fault } = bus;
  bus.fault = () => [];
  endpoint.close();
  bus.fault = fault;
}

async function settle(bus: Bus): Promise<void> {
  for (const _ of range(5)) await bus.flush();
}

describe('a session on a faulty bus', () => {
  it.each(range(12))('is reset on both sides by the loss of envelope %i, with nothing after the gap', async (lost) => {
    const { bus, near, far } = await linked(new FaultyBus(200));
    let seen = 0;
    bus.fault = (publication) => (++seen === lost ? [] : [publication]);
    const received = collect(far);
    const sent = range(20).map((id) => request(id, 60));
    for (const message of sent) near.send(message);
    expect(await closed(far)).toBe('the bus lost a message');
    expect(await closed(near)).toBe('the peer reset the session (the bus lost a message)');
    expect(received).toEqual(sent.slice(0, Math.floor(((lost - 1) * 136) / encodeMessage(sent[0]).length)));
  });

  it('finds a lost last message at the next Keepalive', async () => {
    const clock = new ManualClock();
    const { bus, near, far } = await linked(new FaultyBus(), { clock });
    bus.fault = () => [];
    near.send(request(1));
    await settle(bus);
    bus.fault = (publication) => [publication];
    clock.advance(30_000);
    expect(await closed(far)).toBe('the bus lost a message');
  });

  it('is unharmed by copies of any earlier envelopes', async () => {
    const bus = new FaultyBus(200);
    const random = seeded(2);
    bus.fault = (publication) => [publication, publication, random.pick(bus.log)];
    const { near, far, parent } = await linked(bus);
    const echoes = collect(near);
    far.onMessage((message) => far.send(message));
    const sent = range(50).map((id) => request(id, random.int(0, 500)));
    for (const message of sent) near.send(message);
    await until(() => echoes.length >= sent.length);
    await settle(bus);
    expect(echoes).toEqual(sent);
    expect([near.closeCause, far.closeCause, parent.accepted.length]).toEqual([undefined, undefined, 1]);
  });

  it('is unharmed by a copy of the whole session before it', async () => {
    const { bus, near, child, parent } = await linked();
    near.close();
    const past = [...bus.log];
    const current = await link(child, parent);
    for (const publication of past) bus.publish(...publication);
    await settle(bus);
    expect(current.map(({ closeCause }) => closeCause)).toEqual([undefined, undefined]);
    expect(parent.accepted).toHaveLength(2);
  });

  it('ignores noise, and envelopes for it from another name', async () => {
    const { bus, near, far } = await linked();
    const random = seeded(3);
    const reset = encodeEnvelope({ kind: Kind.RESET, session: decodeEnvelope(bus.log[0][1])?.session });
    for (const from of ['as64501', 'as64500.more']) bus.publish(`hpce.test.pcep.parent.${from}`, reset);
    const badId = encodeEnvelope({ kind: Kind.CONNECT, session: 'not an id' });
    const noise = range(500).map(() => Uint8Array.from(range(random.int(0, 30)), () => random.int(0, 40)));
    for (const bytes of [badId, ...noise]) bus.publish('hpce.test.pcep.parent.as64500', bytes);
    const connect = encodeEnvelope({ kind: Kind.CONNECT, session: '0123456789abcdef' });
    bus.publish(`hpce.test.pcep.parent.${'x'.repeat(65)}`, connect);
    const before = bus.log.length;
    const received = collect(far);
    near.send(request(1));
    await settle(bus);
    expect(received.map(idOf)).toEqual([1]);
    expect(bus.log).toHaveLength(before + 1);
  });

  it.each([
    ['is gone', false, 'nobody listens under that name on the bus'],
    ['has restarted', true, 'the peer reset the session (unknown session)'],
  ])('learns at its next message that the peer %s', async (_, restarts, cause) => {
    const { bus, near, parent } = await linked();
    crash(bus, parent);
    if (restarts) await pce(bus, 'parent');
    near.send(request(1));
    expect(await closed(near)).toBe(cause);
  });

  it('never mixes the bytes of two PCEs that share a name', async () => {
    const bus = new InProcessBus();
    for (const _ of range(2)) await pce(bus, 'parent');
    const { endpoint } = await pce(bus, 'as64500');
    await expect(endpoint.dial('parent')).rejects.toThrow('two PCEs on the bus are named parent');
  });

  it('gives way to the session of a dialler that has restarted', async () => {
    const { bus, child, parent, far } = await linked();
    crash(bus, child);
    const [, renewed] = await link(await pce(bus, 'as64500'), parent);
    expect([far.closeCause, renewed.closeCause]).toEqual(['the peer opened a newer session', undefined]);
  });

  it('cuts off a peer that takes nothing, and wakes whoever awaits the drain', async () => {
    const { bus, near } = await linked(new FaultyBus(), { maxBacklogBytes: 1_000_000 });
    bus.fault = () => [];
    let drained = false;
    for (const id of range(10)) near.send(request(id, 60_000));
    const waiting = near.drained().then(() => (drained = true));
    await settle(bus);
    expect([drained, near.closeCause]).toEqual([false, undefined]);
    for (const id of range(10)) near.send(request(id, 60_000));
    await waiting;
    expect(near.closeCause).toBe('over 1000000 bytes were waiting to be read');
  });

  it('does not hold messages without end for an application that takes none', async () => {
    const { near, far } = await linked();
    for (const id of range(20_000)) near.send(request(id));
    expect(await closed(far)).toContain('before the application took any');
  });
});

describe('a bus endpoint', () => {
  it('holds one session in each direction, on subjects that name the sender', async () => {
    const { bus, child, parent, near, far } = await linked();
    const [back] = await link(parent, child);
    await expect(child.endpoint.dial('parent')).rejects.toThrow('dialled one already');
    expect([near.closeCause, far.closeCause, back.closeCause]).toEqual([undefined, undefined, undefined]);
    const subjects = new Set(bus.log.map(([subject]) => subject));
    expect([...subjects]).toEqual(['hpce.test.pcep.parent.as64500', 'hpce.test.pcep.as64500.parent']);
  });

  it('sends the messages of one microtask in one envelope', async () => {
    const { bus, near } = await linked();
    const before = bus.log.length;
    for (const id of range(100)) near.send(request(id));
    await settle(bus);
    expect(bus.log).toHaveLength(before + 1);
  });

  it('gives up on a silent peer at the deadline', async () => {
    const [bus, clock] = [new InProcessBus(), new ManualClock()];
    bus.subscribe('hpce.*.pcep.parent.*', () => undefined);
    const dialling = (await pce(bus, 'as64500')).endpoint.dial('parent', { clock, timeoutMs: 700 });
    await settle(bus);
    clock.advance(700);
    await expect(dialling).rejects.toThrow('Cannot open a session with parent: no session within 700 ms');
    expect(clock.pending).toBe(0);
  });

  it.each([
    ['the only subscriber has left', false, 'nobody listens'],
    ['the peer has come, too late for our Open', true, 'the bus lost a message'],
  ])('ends an unanswered dial before the deadline once %s', async (_, peerComes, cause) => {
    const [bus, clock] = [new InProcessBus(), new ManualClock()];
    const unsubscribe = bus.subscribe('hpce.>', () => undefined);
    const dialling = (await pce(bus, 'as64500')).endpoint.dial('parent', { clock });
    await settle(bus);
    if (peerComes) await pce(bus, 'parent');
    else unsubscribe();
    clock.advance(250);
    await expect(dialling).rejects.toThrow(cause);
    expect(clock.pending).toBe(0);
  });

  it('refuses other clusters, itself, a PCE that only dials, and names that are not one token', async () => {
    const bus = new InProcessBus();
    await pce(bus, 'parent', { cluster: 'other' });
    await pce(bus, 'client', { onSession: undefined });
    const { endpoint } = await pce(bus, 'as64500');
    await expect(endpoint.dial('parent')).rejects.toThrow('nobody listens');
    await expect(endpoint.dial('as64500')).rejects.toThrow('our own name');
    await expect(endpoint.dial('client')).rejects.toThrow('client accepts no session from as64500');
    await expect(endpoint.dial('a.b')).rejects.toThrow(BusError);
    await expect(pce(bus, '*')).rejects.toThrow(BusError);
  });
});

describe.skipIf(!findNats('the NATS connection tests'))('the NATS bus', () => {
  async function server(options?: NatsServerOptions): ReturnType<typeof startNats> {
    const started = await startNats(options);
    onTestFinished(started.stop);
    return started;
  }

  async function connect(url: string, onStatus?: (words: string) => void): Promise<NatsBus> {
    const bus = await NatsBus.connect(url, { onStatus });
    onTestFinished(() => bus.close());
    return bus;
  }

  it('logs in with the credentials of its URL, and shows them in no error', async () => {
    const { url, stop } = await server({ config: 'authorization { user: "alpha", password: "hunter/2" }' });
    const as = (password: string): string => url.replace('//', `//alpha:${password}@`);
    const failure = (password: string): Promise<unknown> => connect(as(password)).catch((error) => error.stack);
    await (await NatsBus.connect(as('hunter%2F2'))).close();
    const errors = [await failure('hunter3'), await failure('hunter/2')];
    await stop();
    errors.push(await failure('hunter%2F2'));
    expect(errors).toEqual([
      expect.stringMatching(/^BusError: Cannot connect to NATS at 127.0.0.1:\d+: .*Authorization Violation/),
      expect.stringMatching(/^BusError: The NATS URL is not of the form/),
      expect.stringMatching(/^BusError: Cannot connect to NATS at 127.0.0.1:\d+: .*refused/),
    ]);
    expect(errors.join()).not.toMatch(/hunter|alpha/);
  });

  it('works under permissions that pin each sender', async () => {
    const user = (name: string): string =>
      `{ user: ${name}, password: x, permissions: { publish: "hpce.test.pcep.*.${name}", subscribe: "hpce.test.pcep.${name}.>" } }`;
    const { url } = await server({ config: `authorization { users: [${user('parent')}, ${user('as64500')}] }` });
    const login = async (name: string): Promise<Pce> => pce(await connect(url.replace('//', `//${name}:x@`)), name);
    const child = await login('as64500');
    await expect(child.endpoint.dial('parent')).rejects.toThrow('nobody listens');
    expect((await link(child, await login('parent')))[1].peer).toBe('as64500');
  });

  it('ends its sessions after a restart of the server, and a redialler brings them back', async () => {
    const { url, restart } = await server();
    const statuses: string[] = [];
    const child = await pce(await connect(url, (words) => statuses.push(words)), 'as64500');
    await pce(await connect(url), 'parent', { onSession: (session) => session.onMessage((m) => session.send(m)) });
    const echoes: unknown[] = [];
    const redialler = new Redialler({
      dial: (signal) => child.endpoint.dial('parent', { signal }),
      onSession(session) {
        session.onMessage((message) => echoes.push(idOf(message)));
        session.send(request(echoes.length + 1));
      },
    });
    onTestFinished(() => redialler.stop());
    await until(() => echoes.length === 1);
    await restart();
    await until(() => echoes.length === 2);
    expect(echoes).toEqual([1, 2]);
    expect(statuses).toEqual([expect.stringContaining('lost the connection'), expect.stringContaining('reconnected')]);
  });
});
