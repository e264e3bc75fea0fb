import { writeFileSync } from 'node:fs';
import { hpce } from '@hpce/proto/envelope';
import { Pcap } from '@hpce/router';
import { InputError } from '@hpce/ted';
import type { Bus } from '@hpce/transport';

/** A pcap file of what the lab's routers and PCEs say to each other. */
export class Capture {
  readonly #pcap = new Pcap();

  readonly onRsvp = (from: string, to: string, bytes: Uint8Array): void => this.#pcap.rsvp(from, to, bytes);

  /** `place` gives the address of a name on the bus, and its rank: of two speakers, the higher is the PCE. */
  listen(bus: Bus, place: (cluster: string, name: string) => { address: string; rank: number }): void {
    bus.subscribe('hpce.*.pcep.*.*', ({ subject, data }) => {
      const [, cluster, , toName, fromName] = subject.split('.');
      const { kind, payload } = hpce.Envelope.decode(data);
      if (kind !== hpce.Envelope.Kind.DATA) return;
      const [from, to] = [place(cluster, fromName), place(cluster, toName)];
      const goesUp = from.rank === to.rank ? fromName < toName : from.rank < to.rank;
      this.#pcap.pcep(from.address, to.address, payload, goesUp ? 'to-pce' : 'to-pcc');
    });
  }

  write(file: string): void {
    try {
      writeFileSync(file, this.#pcap.bytes());
    } catch (error) {
      throw new InputError(`${file}: cannot be written (${(error as NodeJS.ErrnoException).code})`);
    }
  }
}
