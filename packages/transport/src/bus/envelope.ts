import { randomBytes } from 'node:crypto';
import { hpce } from '@hpce/proto/envelope';

export type Envelope = hpce.Envelope;
export type EnvelopeFields = hpce.Envelope.$Properties;
export const Kind = hpce.Envelope.Kind;

/** More than all of an envelope's fields take beside the payload. */
export const ENVELOPE_OVERHEAD = 64;

export function newId(): string {
  return randomBytes(8).toString('hex');
}

export function encodeEnvelope(fields: EnvelopeFields): Uint8Array {
  return hpce.Envelope.encode(fields).finish();
}

/** Undefined for bytes that are no envelope. If they stood in for one, the session will notice the gap. */
export function decodeEnvelope(bytes: Uint8Array): Envelope | undefined {
  try {
    const envelope = hpce.Envelope.decode(bytes);
    // The id goes into a subject, so nothing but its proper form may pass.
    return /^[0-9a-f]{16}$/.test(envelope.session) ? envelope : undefined;
  } catch {
    return undefined;
  }
}
