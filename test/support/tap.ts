import { Framer } from '@hpce/pcep';
import { hpce } from '@hpce/proto/envelope';

/** Records all that is published on a bus, and the PCEP messages in it. */
export async function tapBus(bus) {
  const published = [];
  const messages = [];
  const framers = new Map();
  bus.subscribe('>', ({ subject, data }) => {
    published.push({ subject, data: Buffer.from(data) });
    const [, to, from] = /^hpce\.[^.]+\.pcep\.([^.]+)\.([^.]+)$/.exec(subject) ?? [];
    const envelope = to && hpce.Envelope.decode(data);
    if (envelope?.kind !== hpce.Envelope.Kind.DATA) return;
    const stream = `${subject} ${envelope.session}`;
    if (!framers.has(stream)) framers.set(stream, new Framer());
    for (const frame of framers.get(stream).push(envelope.payload))
      messages.push({ from, to, type: frame[1], bytes: Buffer.from(frame) });
  });
  await bus.flush();
  return { published, messages };
}
