import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { encodeMessage, MessageType } from '@hpce/pcep';
import { describe, expect, it, onTestFinished } from 'vitest';
import { ManualClock } from '../../../test/support/clock.ts';
import { seeded } from '../../../test/support/random.ts';
import { dialTcp, ListenError, listenTcp, type Session, type TcpListenOptions } from '../src/index.ts';
import { closed, collect, idOf, range, request, until } from './support.ts';

// Written out from RFC 5440, so that these tests do not rest on our own encoder.
const OPEN = '2001000c01100008201e7801';
const KEEPALIVE = '20020004';
const pcErr = (typeAndValue: string): string => `2006000c0d1000080000${typeAndValue}`;
const close = (reason: string): string => `2007000c0f100008000000${reason}`;
const hex = (text: string): Buffer => Buffer.from(text, 'hex');

interface Server {
  host: string;
  port: number;
  accepted: Session[];
}

async function server(options: Partial<TcpListenOptions> = {}): Promise<Server> {
  const accepted: Session[] = [];
  const listener = await listenTcp({ port: 0, onSession: (session) => accepted.push(session), ...options });
  onTestFinished(() => listener.close());
  return { host: listener.host, port: listener.port, accepted };
}

/** A bare socket, and everything that it will have read when it closes. */
async function rawPeer({ host, port }: Server): Promise<{ socket: Socket; heard: Promise<string> }> {
  const socket = connect({ host, port, noDelay: true });
  onTestFinished(() => void socket.destroy());
  const chunks: Buffer[] = [];
  socket.on('data', (chunk) => chunks.push(chunk)).on('error', () => socket.destroy());
  const heard = new Promise<string>((resolve) =>
    socket.on('close', () => resolve(Buffer.concat(chunks).toString('hex'))),
  );
  await once(socket, 'connect');
  return { socket, heard };
}

async function rawSession(target: Server): Promise<{ socket: Socket; heard: Promise<string>; session: Session }> {
  const before = target.accepted.length;
  const peer = await rawPeer(target);
  peer.socket.write(hex(OPEN + KEEPALIVE));
  await until(() => target.accepted.length > before);
  return { ...peer, session: target.accepted[before] };
}

describe('a TCP listener', () => {
  it('reads a session that arrives one byte at a time', async () => {
    const target = await server();
    const { socket } = await rawPeer(target);
    const sent = range(3).map((id) => request(id, 10 * id));
    for (const byte of Buffer.concat([hex(OPEN + KEEPALIVE), ...sent.map(encodeMessage), hex(close('01'))])) {
      socket.write(Uint8Array.of(byte));
      await nextTurn();
    }
    const received = collect(target.accepted[0]);
    expect(await closed(target.accepted[0])).toBe('the peer closed the session: no reason given');
    expect(received).toEqual(sent);
  });

  it.each([
    ['a Keepalive first', KEEPALIVE, pcErr('0101')],
    ['a length below the header', '20010002', pcErr('0101')],
    ['version 2', `40${OPEN.slice(2)}`, pcErr('0108')],
    ['an OPEN object of version 2', '2001000c01100008401e7801', pcErr('0108')],
    ['an object longer than its message', `${OPEN}${KEEPALIVE}2003000802100010${OPEN}`, KEEPALIVE + close('03')],
    ['a broken frame once up', `${OPEN}${KEEPALIVE}20030000`, KEEPALIVE + close('03')],
  ])('answers %s as the RFC says, and hangs up', async (_, input, answer) => {
    const { socket, heard } = await rawPeer(await server());
    socket.write(hex(input));
    expect((await heard).slice(OPEN.length)).toBe(answer);
  });

  it('delivers what came before a malformed message, and nothing after it', async () => {
    const { socket, session } = await rawSession(await server());
    const received = collect(session);
    socket.write(Buffer.concat([encodeMessage(request(1)), hex('20030000'), encodeMessage(request(2))]));
    expect(await closed(session)).toContain('malformed');
    expect([received.map(idOf), session.counters.corrupt]).toEqual([[1], 1]);
  });

  it('fails only the request that has a prefix of 33 bits in its IRO', async () => {
    const { socket, session, heard } = await rawSession(await server());
    const received = collect(session);
    const [bad, good] = [1, 2].map((id) => `0212000c000000000000000${id}0412000cc0000201c0000202`);
    socket.end(hex(`20030040${bad}0a12000c0108c00002012100${good}`));
    expect(await heard).toMatch(/0210000c00000000000000010d10000800000a0b$/);
    expect(received.map(idOf)).toEqual([2]);
  });

  it('outlives any bytes', async () => {
    const errors: unknown[] = [];
    const target = await server({ onError: (error) => errors.push(error) });
    const random = seeded(4);
    for (const _ of range(100)) {
      const { socket, session } = await rawSession(target);
      const bytes = Buffer.concat(range(5).map((id) => encodeMessage(request(id))));
      for (const _ of range(5)) bytes[random.int(0, bytes.length - 1)] = random.int(0, 255);
      socket.end(bytes);
      expect(await closed(session)).toMatch(/^(we|the peer) closed the/);
    }
    expect(errors).toEqual([]);
  });

  it('sends 1/2 to a peer that says nothing for a minute', async () => {
    const clock = new ManualClock();
    const { socket, heard } = await rawPeer(await server({ clock }));
    await once(socket, 'data');
    clock.advance(60_000);
    expect((await heard).slice(OPEN.length)).toBe(pcErr('0102'));
  });

  it('answers a second session from one address with error 9, and keeps the first', async () => {
    const target = await server();
    const first = await rawSession(target);
    const second = await rawPeer(target);
    second.socket.write(hex(OPEN + KEEPALIVE));
    expect(await second.heard).toBe(pcErr('0901'));
    await expect(dialTcp(target)).rejects.toThrow('9/1');
    expect([target.accepted.length, first.session.closeCause]).toEqual([1, undefined]);
  });

  it('takes a new connection that overtakes the end of the old one', async () => {
    const clock = new ManualClock();
    const target = await server({ clock });
    const first = await rawSession(target);
    const timers = clock.pending;
    const dialling = dialTcp(target);
    await until(() => clock.pending > timers);
    first.socket.destroy();
    expect((await dialling).counters.received[MessageType.Open]).toBe(1);
  });

  // Other systems have only the one loopback address.
  it.runIf(process.platform === 'linux')('chooses whom to accept, and its Open, by address', async () => {
    const target = await server({
      accept: (peer) => peer !== '127.0.0.4',
      sessionOptions: (peer) => ({ keepalive: Number(peer.at(-1)) }),
    });
    const from = (localAddress: string): Promise<Session> => dialTcp({ ...target, localAddress });
    expect((await from('127.0.0.2')).peerOpen.keepalive).toBe(2);
    expect((await from('127.0.0.3')).peerOpen.keepalive).toBe(3);
    await expect(from('127.0.0.4')).rejects.toThrow('Cannot open a session with 127.0.0.1:');
  });

  it('cuts off a peer that has stopped reading', async () => {
    const { socket, session } = await rawSession(
      await server({ sessionOptions: () => ({ maxBacklogBytes: 500_000 }) }),
    );
    socket.pause();
    for (let sent = 0; sent < 2000 && session.send(request(1, 60_000)); sent++) await nextTurn();
    expect(session.closeCause).toBe('over 500000 bytes were waiting to be read');
  });

  it('listens on loopback by default, and names an address that is taken', async () => {
    const { host, port } = await server();
    expect(host).toBe('127.0.0.1');
    await expect(server({ port })).rejects.toThrow(ListenError);
    await expect(server({ port })).rejects.toThrow(`Cannot listen on 127.0.0.1:${port}`);
  });
});
