import { isUtf8 } from 'node:buffer';
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { InputError } from './input-error.ts';
import { placeAt } from './source.ts';

const MAX_MEBIBYTES = 256;
const MAX_BYTES = MAX_MEBIBYTES * 2 ** 20;
const SAVE_AS_UTF8 = 'save the file as UTF-8';

const SYSTEM_CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or folder',
  EACCES: 'no permission to read it',
  EISDIR: 'is a folder, but a file is needed',
  ENOTDIR: 'a file stands where a folder is needed',
};

/** Runs a file system call on a user's path, and words its failure for that user. */
export function accessing<T>(path: string, call: () => T): T {
  try {
    return call();
  } catch (error) {
    if (!(error instanceof Error && 'code' in error)) throw error;
    throw new InputError(`${path}: ${SYSTEM_CAUSES[String(error.code)] ?? error.message}`);
  }
}

/** Reads in chunks, since a pipe does not tell its size. */
function readBytes(path: string): Buffer {
  const descriptor = openSync(path, 'r');
  try {
    const { size } = fstatSync(descriptor);
    const chunks: Buffer[] = [];
    let total = 0;
    while (Math.max(size, total) <= MAX_BYTES) {
      const chunk = Buffer.allocUnsafe(Math.max(size - total, 2 ** 16));
      const length = readSync(descriptor, chunk);
      if (length === 0) return Buffer.concat(chunks);
      chunks.push(length < chunk.length ? Buffer.from(chunk.subarray(0, length)) : chunk);
      total += length;
    }
    throw new InputError(`${path}: is larger than the limit of ${MAX_MEBIBYTES} MiB`);
  } finally {
    closeSync(descriptor);
  }
}

/** By the byte-order mark, or else by the zero half of a first character that is ASCII. */
function utf16Kind(bytes: Buffer): string | undefined {
  if (bytes.length < 2) return undefined;
  const first = bytes.readUInt16BE(0);
  if (first === 0xfffe || (bytes[0] !== 0 && bytes[1] === 0)) return 'utf-16le';
  if (first === 0xfeff || (bytes[0] === 0 && bytes[1] !== 0)) return 'utf-16be';
  return undefined;
}

function decodeUtf16(bytes: Buffer, kind: string, path: string): string {
  try {
    return new TextDecoder(kind, { fatal: true }).decode(bytes);
  } catch {
    throw new InputError(`${path}: starts as UTF-16 text, but is cut short or damaged`);
  }
}

function decode(bytes: Buffer, path: string): string {
  const kind = utf16Kind(bytes);
  if (kind) return decodeUtf16(bytes, kind, path);
  const text = bytes.toString('utf8');
  if (isUtf8(bytes)) return text;
  // Windows-1252 would garble the characters that are sound UTF-8.
  if (/[^\p{ASCII}\ufffd]/u.test(text)) {
    const place = placeAt({ file: path, text, firstLine: 1 }, text.indexOf('\ufffd'));
    throw new InputError(`${place}: this character is not UTF-8, though others are; ${SAVE_AS_UTF8}`);
  }
  // Without `stream`, some Node releases decode Latin-1 instead, which lacks letters such as š.
  return new TextDecoder('windows-1252').decode(bytes, { stream: true });
}

/** A file's text, from UTF-8, UTF-16 or Windows-1252, without byte-order marks and with every line ending as LF. */
export function readText(path: string): string {
  const bytes = accessing(path, () => readBytes(path));
  const text = decode(bytes, path);
  if (text.includes('\0'))
    throw new InputError(`${path}: is not text in UTF-8, UTF-16 or Windows-1252; ${SAVE_AS_UTF8}`);
  // Files that were joined keep a mark at the start of each part.
  return text.replace(/\r\n?/g, '\n').replace(/^\ufeff+/gm, '');
}
