import { decodeMessage, Framer, type Message, MessageType } from '@hpce/pcep';
import { hpce } from '@hpce/proto/envelope';
import { obtain } from '@hpce/runtime';
import { type Bus, BusEndpoint, type Session } from '@hpce/transport';
import { type Comparison, timeEach } from './figures.ts';
import { connectBus, withLab, workers } from './lab.ts';
import { type Network, requestOf, warmUps } from './networks.ts';

const WARM_UPS = 400;

interface Sent {
  readonly from: string;
  readonly to: string;
  readonly message: Message;
}

/** The requests and replies that go over the bus meanwhile, in order. */
async function record(bus: Bus, work: () => Promise<unknown>): Promise<Sent[]> {
  const sent: Sent[] = [];
  const framers = new Map<string, Framer>();
  const stop = bus.subscribe('hpce.*.pcep.*.*', ({ subject, data }) => {
    const [, , , to, from] = subject.split('.');
    const { kind, payload } = hpce.Envelope.decode(data);
    const frames = kind === hpce.Envelope.Kind.DATA ? obtain(framers, subject, () => new Framer()).push(payload) : [];
    for (const frame of frames) sent.push({ from, to, message: decodeMessage(Uint8Array.from(frame)) });
  });
  await bus.flush();
  await work();
  await bus.flush();
  stop();
  return sent.filter(({ message }) => message.type !== MessageType.Keepalive);
}

/** PCEP sessions on which nothing is computed: each speaker sends its next message once it has had those before it. */
class Replay {
  readonly #sessions = new Map<string, Session>();
  readonly #endpoints = new Map<string, BusEndpoint>();
  #onMessage: (name: string) => void = () => undefined;

  async open(bus: Bus, all: readonly Sent[]): Promise<void> {
    const adopt = (name: string, session: Session): void => {
      this.#sessions.set(`${name} ${session.peer}`, session);
      session.onMessage(() => this.#onMessage(name));
    };
    for (const name of new Set(all.map(({ from }) => from)))
      this.#endpoints.set(
        name,
        await BusEndpoint.open(bus, { cluster: 'replay', name, onSession: (session) => adopt(name, session) }),
      );
    for (const { from, to } of all) {
      const session =
        from < to && !this.#sessions.has(`${from} ${to}`) ? await this.#endpoints.get(from)?.dial(to) : undefined;
      if (session) adopt(from, session);
    }
    await bus.flush();
  }

  play(script: readonly Sent[]): Promise<void> {
    const parts = new Map<string, { heard: number; lines: (Sent & { cue: number })[] }>();
    const partOf = (name: string) => obtain(parts, name, () => ({ heard: 0, lines: [] }));
    for (const sent of script) {
      partOf(sent.from).lines.push({ ...sent, cue: partOf(sent.from).heard });
      partOf(sent.to).heard++;
    }
    const speak = (name: string): void => {
      const { heard, lines } = partOf(name);
      while (lines[0]?.cue <= heard)
        for (const { to, message } of lines.splice(0, 1)) this.#sessions.get(`${name} ${to}`)?.send(message);
    };
    for (const part of parts.values()) part.heard = 0;
    let left = script.length;
    return new Promise((resolve) => {
      this.#onMessage = (name) => {
        partOf(name).heard++;
        speak(name);
        if (--left === 0) resolve();
      };
      speak(script[0].from);
    });
  }

  close(): void {
    for (const endpoint of this.#endpoints.values()) endpoint.close();
  }
}

export async function benchCoreTree(network: Network, nats: string | undefined): Promise<Comparison> {
  const [warming, requests] = [warmUps(network, WARM_UPS), network.requests].map((own) =>
    own.map((request) => requestOf(network, request)),
  );
  const scripts: Sent[][] = [];
  const ours = await withLab(network.teds, nats, await workers(), async ({ client, bus }) => {
    await timeEach(warming, (request) => client.compute(request));
    const times = await timeEach(requests, (request) => client.compute(request));
    for (const request of requests) scripts.push(await record(bus, () => client.compute(request)));
    return times;
  });
  const [bus, replay] = [await connectBus(nats), new Replay()];
  await replay.open(bus, scripts.flat());
  let theirs: number[] = [];
  for (let played = 0; played <= WARM_UPS; played += scripts.length)
    theirs = await timeEach(scripts, (script) => replay.play(script));
  replay.close();
  await bus.close();
  return { work: `core-tree request, ${network.name}`, against: 'its messages alone', ours, theirs, bar: 4 };
}
