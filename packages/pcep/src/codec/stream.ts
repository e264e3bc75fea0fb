import type { Message } from '../model/objects.ts';
import { PcepDecodeError } from './errors.ts';
import { Framer } from './framer.ts';
import { decodeMessage } from './message.ts';

/** Offsets count from the first byte of the stream. */
export interface DecodedStream {
  messages: { offset: number; message: Message }[];
  /** The first fault; nothing after it is read. */
  error?: { offset: number; cause: string };
}

/** Decodes messages that lie back to back, as in a capture. Checks layout only, and never throws for bad bytes. */
export function decodeStream(bytes: Uint8Array): DecodedStream {
  const messages: DecodedStream['messages'] = [];
  let offset = 0;
  try {
    for (const frame of new Framer().push(bytes)) {
      messages.push({ offset, message: decodeMessage(frame) });
      offset += frame.length;
    }
    // What is left is less than a message, and the decoder says in which way.
    if (offset < bytes.length) decodeMessage(bytes.subarray(offset));
  } catch (error) {
    if (!(error instanceof PcepDecodeError)) throw error;
    return { messages, error: { offset: offset + error.offset, cause: error.reason } };
  }
  return { messages };
}
