import { decodeMessage, Framer, type Message, MessageType } from '@hpce/pcep';
import { hpce } from '@hpce/proto/envelope';
import type { PathRequest } from '@hpce/root';
import { obtain } from '@hpce/runtime';
import { type Bus, BusEndpoint, type Session } from '@hpce/transport';
import { type Comparison, timeEach } from './figures.ts';
import { connectBus, withLab, workers } from './lab.ts';
import { type Network, requestOf, warmUps } from './networks.ts';

/** The compiler has settled by then. */
const WARM_UPS = 1500;
/** The two take turns, so that both meet the same weather. */
const TURNS = 15;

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
    for (const name of new Set(all.map(({ from }) => from).filter((from) => !this.#endpoints.has(from))))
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

/** The first turn has the network's own requests, and the others ones like them. */
export async function benchCoreTree(network: Network, nats: string | undefined): Promise<Comparison> {
  const turn = network.requests.length;
  const alike = warmUps(network, WARM_UPS + (TURNS - 1) * turn);
  const [warming, requests] = [alike.slice(0, WARM_UPS), [...network.requests, ...alike.slice(WARM_UPS)]].map((own) =>
    own.map((request) => requestOf(network, request)),
  );
  const [replayBus, replay] = [await connectBus(nats), new Replay()];
  const [ours, theirs]: number[][] = [[], []];
  await withLab(network.teds, nats, await workers(), async ({ client, bus }) => {
    const scriptsOf = async (own: readonly PathRequest[]): Promise<Sent[][]> => {
      const scripts: Sent[][] = [];
      for (const request of own) scripts.push(await record(bus, () => client.compute(request)));
      await replay.open(replayBus, scripts.flat());
      return scripts;
    };
    const rehearsal = await scriptsOf(warming.slice(0, turn));
    for (const [index, request] of warming.entries()) {
      await client.compute(request);
      await replay.play(rehearsal[index % turn]);
    }
    for (let done = 0; done < requests.length; done += turn) {
      const own = requests.slice(done, done + turn);
      ours.push(...(await timeEach(own, (request) => client.compute(request))));
      theirs.push(...(await timeEach(await scriptsOf(own), (script) => replay.play(script))));
    }
  });
  replay.close();
  await replayBus.close();
  return { work: `core-tree request, ${network.name}`, against: 'its messages alone', ours, theirs, bar: 4 };
}
