import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** A TCP relay on loopback. While it is cut it holds every byte back, and delivers them late when it is joined again. */
export async function startWire(target) {
  const pairs = new Set();
  let cuts = 0;
  const flow = ({ near, far }) => {
    near.pipe(far);
    far.pipe(near);
  };
  const server = createServer({ noDelay: true }, (near) => {
    const port = target();
    if (!port) return near.destroy();
    const pair = { near, far: connect({ host: '127.0.0.1', port, noDelay: true }) };
    pair.end = () => {
      pair.isDead = true;
      if (cuts > 0) return;
      pairs.delete(pair);
      for (const socket of [pair.near, pair.far]) socket.destroy();
    };
    pairs.add(pair);
    for (const socket of [pair.near, pair.far]) socket.on('error', pair.end).on('close', pair.end);
    if (cuts === 0) flow(pair);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    port: server.address().port,
    cut() {
      if (cuts++ === 0) for (const { near, far } of pairs) for (const socket of [near, far]) socket.unpipe().pause();
    },
    join() {
      if (--cuts === 0) for (const pair of pairs) pair.isDead ? pair.end() : flow(pair);
    },
    close() {
      server.close();
      cuts = 0;
      for (const pair of pairs) pair.end();
    },
  };
}
