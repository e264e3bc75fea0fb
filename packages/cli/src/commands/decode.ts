import { existsSync } from 'node:fs';
import { decodeStream, describeMessage, messageToJson } from '@hpce/pcep';
import { InputError, printable, readBytes } from '@hpce/ted';
import type { Command } from 'commander';
import { exiting } from '../exit.ts';
import { print } from '../output/text.ts';

/** Undefined unless the text is hex digits, perhaps set apart or with 0x in front. */
function fromHex(text: string, label: string): Uint8Array | undefined {
  const digits = text.replace(/^\ufeff|\b0x|[\s:,]/gi, '');
  if (!/^[\da-f]+$/i.test(digits)) return undefined;
  if (digits.length % 2 !== 0) throw new InputError(`${label}: has an odd number of hex digits`);
  return Buffer.from(digits, 'hex');
}

function bytesOf(source: string): Uint8Array {
  if (source !== '-' && !existsSync(source)) {
    const bytes = fromHex(source, 'the argument');
    if (bytes) return bytes;
    throw new InputError(`${source}: is neither a file nor hex digits`);
  }
  const bytes = source === '-' ? readBytes(source, 0) : readBytes(source);
  if (bytes.length === 0) throw new InputError(`${source}: is empty`);
  return fromHex(bytes.toString(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf16le' : 'utf8'), source) ?? bytes;
}

function runDecode(source: string, { json }: { json?: boolean }): number {
  const { messages, error } = decodeStream(bytesOf(source));
  for (const { message } of messages) print(json ? JSON.stringify(messageToJson(message)) : describeMessage(message));
  if (error) process.stderr.write(`hpce: malformed at offset ${error.offset}: ${printable(error.cause)}\n`);
  return error ? 1 : 0;
}

export function addDecodeCommand(program: Command): void {
  program
    .command('decode')
    .description('show PCEP messages')
    .argument('<source>', 'a file of bytes or hex, - for standard input, or hex digits')
    .option('--json', 'print one line of JSON for each message')
    .action(exiting(runDecode));
}
