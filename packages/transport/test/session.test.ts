import { CloseReason, encodeMessage, findTlv, MessageType, PcepEncodeError, PcepError } from '@hpce/pcep';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { ManualClock } from '../../../test/support/clock.ts';
import { findNats, type NatsServer, startNats } from '../../../test/support/nats.ts';
import { seeded } from '../../../test/support/random.ts';
import {
  type AcceptOptions,
  type Bus,
  BusEndpoint,
  DialError,
  type DialOptions,
  dialTcp,
  InProcessBus,
  listenTcp,
  NatsBus,
  type Session,
  type SessionOptions,
} from '../src/index.ts';
import { closed, collect, idOf, range, request, rp, until } from './support.ts';

interface Service {
  dial(options?: DialOptions): Promise<Session>;
  close(): unknown;
}

type Serve = (options: AcceptOptions) => Promise<Service>;

async function overTcp(options: AcceptOptions): Promise<Service> {
  const listener = await listenTcp({ ...options, port: 0 });
  const dial = (dialOptions?: DialOptions): Promise<Session> =>
    dialTcp({ ...dialOptions, host: listener.host, port: listener.port });
  return { dial, close: () => listener.close() };
}

async function overBuses(near: Bus, far: Bus, options: AcceptOptions): Promise<Service> {
  onTestFinished(async () => void (await Promise.all([near.close(), far.close()])));
  const child = await BusEndpoint.open(near, { cluster: 'test', name: 'as64500' });
  const parent = await BusEndpoint.open(far, { ...options, cluster: 'test', name: 'parent' });
  onTestFinished(() => child.close());
  const close = async (): Promise<void> => {
    parent.close();
    await far.flush();
  };
  return { dial: (dialOptions) => child.dial('parent', dialOptions), close };
}

function carriesSessions(serve: Serve, names: [dialler: string, acceptor: string]): void {
  async function service(options: Partial<AcceptOptions> = {}): Promise<Service & { accepted: Session[] }> {
    const accepted: Session[] = [];
    const started = await serve({ onSession: (session) => accepted.push(session), ...options });
    onTestFinished(async () => void (await started.close()));
    return { ...started, accepted };
  }

  async function pair(near: DialOptions = {}, far: SessionOptions = {}): Promise<[Session, Session]> {
    const { dial, accepted } = await service({ sessionOptions: () => far });
    const session = await dial(near);
    await until(() => accepted.length);
    return [session, accepted[0]];
  }

  it("comes up with each side's name and Open", async () => {
    const [near, far] = await pair({ keepalive: 10, tlvs: [{ kind: 'p2mp-capable' }] }, { deadTimer: 99 });
    expect([far.peer, near.peer]).toEqual(names);
    expect(far.peerOpen).toMatchObject({ keepalive: 10, deadTimer: 40, tlvs: [{ kind: 'p2mp-capable' }] });
    expect(near.peerOpen).toMatchObject({ keepalive: 30, deadTimer: 99, tlvs: [] });
  });

  it('negotiates timers both ways at once', async () => {
    const [near, far] = await pair({ peerTimers: { keepalive: [1, 5] } }, { peerTimers: { keepalive: [40, 60] } });
    expect([near.localOpen.keepalive, far.peerOpen.keepalive]).toEqual([40, 40]);
    expect([far.localOpen.keepalive, near.peerOpen.keepalive]).toEqual([5, 5]);
  });

  it('tells both sides why an Open was refused', async () => {
    const failures: string[] = [];
    const { dial, accepted } = await service({
      sessionOptions: () => ({
        refuseOpen: ({ tlvs }) => findTlv(tlvs, 'h-pce-capability') && PcepError.ParentRefused,
      }),
      onFailure: (peer, cause) => failures.push(`${peer}: ${cause}`),
    });
    await expect(dial({ tlvs: [{ kind: 'h-pce-capability', flags: 1 }] })).rejects.toThrow(/peer refused.*28\/2/);
    expect(failures).toEqual([expect.stringMatching(`^${names[0]}: we refused.*28/2`)]);
    expect(accepted).toEqual([]);
  });

  it('turns away a peer that is not allowed', async () => {
    const { dial } = await service({ accept: (peer) => peer !== names[0] });
    await expect(dial()).rejects.toThrow(DialError);
  });

  it('fails a dial without waiting for any timer when nobody listens', async () => {
    const { dial, close } = await service();
    await close();
    await expect(dial({ clock: new ManualClock() })).rejects.toThrow(/ECONNREFUSED|nobody listens|unknown session/);
  });

  it('fails a dial that is cancelled, or whose Open cannot be encoded', async () => {
    const { dial } = await service();
    await expect(dial({ signal: AbortSignal.abort() })).rejects.toThrow('cancelled');
    await expect(dial({ keepalive: 256 })).rejects.toThrow('our Open cannot be sent');
  });

  it('echoes messages of every size intact and in order, and counts them', async () => {
    const [near, far] = await pair();
    const random = seeded(1);
    const sent = range(200).map((id) => request(id, random.chance(0.2) ? random.int(0, 65_000) : random.int(0, 99)));
    const echoes = collect(near);
    far.onMessage((message) => far.send(message));
    for (const message of sent) near.send(message);
    await until(() => echoes.length === sent.length);
    expect(Buffer.concat(echoes.map(encodeMessage)).equals(Buffer.concat(sent.map(encodeMessage)))).toBe(true);
    const counts = { [MessageType.Open]: 1, [MessageType.Keepalive]: 1, [MessageType.PCReq]: 200 };
    expect(near.counters).toEqual({ sent: counts, received: counts, corrupt: 0 });
  });

  it('keeps messages, and then the close, for handlers that come late', async () => {
    const [near, far] = await pair();
    for (const id of range(3)) far.send(request(id));
    far.close(CloseReason.TooManyUnknownRequests);
    expect(far.send(request(4))).toBe(false);
    await until(() => near.closeCause);
    const events: unknown[] = [];
    near.onClose((cause) => events.push(cause));
    near.onMessage((message) => events.push(idOf(message)));
    await closed(near);
    expect(events).toEqual([1, 2, 3, 'the peer closed the session: too many unknown requests or replies']);
  });

  it('outlives handlers that throw, and messages that cannot be encoded', async () => {
    const errors: unknown[] = [];
    const [near, far] = await pair({}, { onError: (error) => errors.push(error) });
    far.onMessage((message) => {
      if (idOf(message) === 1) throw 'at once';
      return idOf(message) === 2 ? Promise.reject('later') : far.send(message);
    });
    const echoes = collect(near);
    expect(() => near.send(request(9, 70_000))).toThrow(PcepEncodeError);
    expect(() => near.close(256)).toThrow(PcepEncodeError);
    for (const id of range(3)) near.send(request(id));
    await until(() => echoes.length);
    expect(errors).toEqual(['at once', 'later']);
    expect(echoes.map(idOf)).toEqual([3]);
  });

  it('closes after five unknown requests, which it counts apart from unknown messages', async () => {
    const [near, far] = await pair();
    const errors = collect(near);
    for (const _ of range(4)) near.send({ type: 200, objects: [] });
    await until(() => errors.length === 4);
    for (const id of range(5)) far.reportUnknownRequest(rp(id));
    expect(await closed(near)).toContain('too many unknown requests');
    expect(errors.slice(4).map(idOf)).toEqual(range(5));
  });

  it('closes after five unknown messages', async () => {
    const [near] = await pair();
    for (const _ of range(5)) near.send({ type: 200, objects: [] });
    expect(await closed(near)).toContain('too many unknown messages');
  });

  it('stays up on Keepalives, and ends at the DeadTimer when they stop', async () => {
    const [nearClock, farClock] = [new ManualClock(), new ManualClock()];
    const [near, far] = await pair({ clock: nearClock, keepalive: 2 }, { clock: farClock, keepalive: 0 });
    for (const round of range(10)) {
      nearClock.advance(2000);
      farClock.advance(2000);
      await until(() => far.counters.received[MessageType.Keepalive] === round + 1);
    }
    nearClock.advance(1999);
    farClock.advance(7999);
    expect([near.closeCause, far.closeCause]).toEqual([undefined, undefined]);
    farClock.advance(1);
    expect(await closed(near)).toBe('the peer closed the session: the DeadTimer ran out');
    await until(() => nearClock.pending + farClock.pending === 0);
  });

  it('carries far more than the backlog limit for a writer that awaits the drain', async () => {
    const [near, far] = await pair({ maxBacklogBytes: 400_000 });
    const received = collect(far);
    for (const id of range(200)) {
      near.send(request(id, 60_000));
      await near.drained();
    }
    near.close();
    await closed(far);
    expect(received.map(idOf)).toEqual(range(200));
  });

  it('closes its sessions when it stops, and takes a peer back at once after a close', async () => {
    const { dial, close, accepted } = await service({ sessionOptions: () => ({ keepalive: 0 }) });
    for (const _ of range(20)) (await dial()).close();
    const last = await dial();
    await until(() => accepted.length === 21);
    await close();
    expect(await closed(last)).toBe('the peer closed the session: no reason given');
  });
}

describe('sessions over TCP', () => carriesSessions(overTcp, ['127.0.0.1', '127.0.0.1']));

describe('sessions in process', () =>
  carriesSessions(
    (options) => {
      const bus = new InProcessBus();
      return overBuses(bus, bus, options);
    },
    ['as64500', 'parent'],
  ));

describe.skipIf(!findNats('the session tests over NATS'))('sessions over NATS', () => {
  let server: NatsServer;
  beforeAll(async () => {
    // Well below the largest PCEP message.
    server = await startNats({ config: 'max_payload: 8192' });
  });
  afterAll(() => server.stop());

  carriesSessions(
    async (options) => overBuses(await NatsBus.connect(server.url), await NatsBus.connect(server.url), options),
    ['as64500', 'parent'],
  );
});
