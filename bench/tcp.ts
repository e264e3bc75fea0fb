import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { buildRequests, encodeMessage, MessageType } from '@hpce/pcep';
import { Scratch, startHpce } from '../test/support/hpce.ts';
import { seeded } from '../test/support/random.ts';
import { type Comparison, timeEach } from './figures.ts';
import { generatedDomain } from './generated.ts';

const RUNS = 10_000;
const WARM_UPS = 20_000;
/** The two take turns, so that both meet the same weather. */
const TURN = 500;

const ECHO = `const server = require('node:net').createServer({ noDelay: true }, (socket) => socket.on('data', (bytes) => socket.write(bytes)));
  server.listen(0, '127.0.0.1', () => console.log(server.address().port));`;

/** Each message is small enough to come in one piece. */
function exchanger(socket: Socket): (bytes: Uint8Array) => Promise<Buffer> {
  let answer: (bytes: Buffer) => void = () => undefined;
  socket.on('data', (bytes) => answer(bytes));
  return (bytes) =>
    new Promise((resolve) => {
      answer = resolve;
      socket.write(bytes);
    });
}

/** The child and the echo are Node processes of their own, and the client handles only bytes. */
export async function benchTcp(): Promise<Comparison> {
  const [file, scratch, random] = [generatedDomain(1, 50, 100), new Scratch(), seeded(1)];
  const config = { domain: scratch.write('domain.json', file), listen: 0, http: false, limits: { rate: 1e6 } };
  const child = startHpce(['child', scratch.write('child.json', config)]);
  const echo = spawn(process.execPath, ['--input-type=commonjs', '-e', ECHO], { stdio: ['ignore', 'pipe', 'inherit'] });
  const ports = [
    JSON.parse(await child.line(/"listening"/)).pcep.split(':')[1],
    `${(await once(echo.stdout, 'data'))[0]}`,
  ];
  const sockets = ports.map((port) => connect({ host: '127.0.0.1', port: Number(port), noDelay: true }));
  try {
    const [ask, repeat] = sockets.map(exchanger);
    sockets[0].write(
      encodeMessage({
        type: MessageType.Open,
        objects: [{ kind: 'open', keepalive: 0, deadTimer: 0, sessionId: 1, tlvs: [] }],
      }),
    );
    await new Promise((resolve) => setTimeout(resolve, 200));
    sockets[0].write(encodeMessage({ type: MessageType.Keepalive, objects: [] }));
    const [ours, theirs]: number[][] = [[], []];
    for (let done = 0; done < WARM_UPS + RUNS; done += TURN) {
      const requests = Array.from({ length: TURN }, (_, index) => {
        const [source, destination] = random.sample(file.nodes, 2).map(({ id }) => id);
        const rp = { kind: 'rp' as const, flags: 0, requestId: done + index + 1, tlvs: [] };
        const bandwidth = { kind: 'bandwidth' as const, bytesPerSecond: done + index };
        return encodeMessage(
          buildRequests([{ kind: 'p2p', rp, endPoints: { kind: 'end-points', source, destination }, bandwidth }]),
        );
      });
      ours.push(...(await timeEach(requests, async (bytes) => assert.equal((await ask(bytes))[1], MessageType.PCRep))));
      theirs.push(
        ...(await timeEach(requests, async (bytes) => assert.equal((await repeat(bytes))[1], MessageType.PCReq))),
      );
    }
    return {
      work: 'path over TCP, 50 nodes',
      against: 'an echo',
      ours: ours.slice(WARM_UPS),
      theirs: theirs.slice(WARM_UPS),
      bar: 3,
    };
  } finally {
    for (const socket of sockets) socket.destroy();
    echo.kill();
    await child.stop();
    scratch.remove();
  }
}
