import { setTimeout as sleep } from 'node:timers/promises';
import { findObject, type Message, MessageType, type RpObject } from '@hpce/pcep';
import type { Session } from '../src/index.ts';

export function rp(requestId: number): RpObject {
  return { kind: 'rp', flags: 0, requestId, tlvs: [], processingRule: true };
}

/** A PCReq that `padding` bytes, all equal to the low byte of its id, make as large as a test needs. */
export function request(requestId: number, padding = 0): Message {
  const data = new Uint8Array(4 * Math.ceil(padding / 4)).fill(requestId);
  return {
    type: MessageType.PCReq,
    objects: [
      rp(requestId),
      { kind: 'end-points', source: '192.0.2.1', destination: '192.0.2.2', processingRule: true },
      { kind: 'vendor', enterprise: 32473, data },
    ],
  };
}

export function idOf(message: Message): number | undefined {
  return findObject(message.objects, 'rp')?.requestId;
}

export function collect(session: Session): Message[] {
  const messages: Message[] = [];
  session.onMessage((message) => messages.push(message));
  return messages;
}

export function closed(session: Session): Promise<string> {
  return new Promise((resolve) => session.onClose(resolve));
}

/** Waits for a condition; the test's own timeout bounds the wait. */
export async function until(condition: () => unknown): Promise<void> {
  while (!condition()) await sleep(1);
}

export function range(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index + 1);
}
