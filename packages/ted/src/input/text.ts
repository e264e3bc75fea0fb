import { isUtf8 } from 'node:buffer';
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { InputError } from './input-error.ts';
import { placeAt } from './source.ts';

const MAX_MEBIBYTES = 256;
export const MAX_FILE_BYTES = MAX_MEBIBYTES * 2 ** 20;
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
function readChunks(path: string, descriptor: number): Buffer {
  const { size } = fstatSync(descriptor);
  const chunks: Buffer[] = [];
  let total = 0;
  while (Math.max(size, total) <= MAX_FILE_BYTES) {
    const chunk = Buffer.allocUnsafe(Math.max(size - total, 2 ** 16));
    const length = readSync(descriptor, chunk);
    if (length === 0) return Buffer.concat(chunks);
    chunks.push(length < chunk.length ? Buffer.from(chunk.subarray(0, length)) : chunk);
    total += length;
  }
  throw new InputError(`${path}: is larger than the limit of ${MAX_MEBIBYTES} MiB`);
}

/** With `opened`, such as 0 for standard input, it reads that descriptor, and `path` is only its name. */
export function readBytes(path: string, opened?: number): Buffer {
  return accessing(path, () => {
    const descriptor = opened ?? openSync(path, 'r');
    try {
      return readChunks(path, descriptor);
    } finally {
      if (opened === undefined) closeSync(descriptor);
    }
  });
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

/** Files that are handed over in place of text, by their first bytes in hex. */
const BINARY_KINDS: Readonly<Record<string, string>> = {
  '504b0304': 'is a ZIP archive or a spreadsheet; unpack it, or save the sheet as CSV',
  d0cf11e0: 'is an Excel or Word document; save it as CSV or as plain text',
  '1f8b08': 'is compressed with gzip; unpack it',
  '7b5c727466': 'is rich text (RTF); save it as plain text',
};

export interface Decoded {
  readonly text: string;
  /** It is neither Unicode nor in a declared encoding, and was taken for Windows-1252. */
  readonly guessed?: boolean;
}

function decodeAs(encoding: string, bytes: Buffer, path: string): string {
  try {
    // Without `stream`, some Node releases decode Windows-1252 as Latin-1, which lacks letters such as š.
    return new TextDecoder(encoding).decode(bytes, { stream: true });
  } catch {
    throw new InputError(`${path}: declares the unknown encoding "${encoding}"; ${SAVE_AS_UTF8}`);
  }
}

function decode(bytes: Buffer, path: string): Decoded {
  const start = bytes.toString('hex', 0, 8);
  const binary = Object.keys(BINARY_KINDS).find((magic) => start.startsWith(magic));
  if (binary) throw new InputError(`${path}: ${BINARY_KINDS[binary]}`);
  const kind = utf16Kind(bytes);
  if (kind) return { text: decodeUtf16(bytes, kind, path) };
  const text = bytes.toString('utf8');
  if (isUtf8(bytes)) return { text };
  const declared = /^\s*<\?xml[^>]*encoding\s*=\s*["'](?!utf)([\w-]+)/i.exec(text.slice(0, 200))?.[1];
  if (declared) return { text: decodeAs(declared, bytes, path) };
  // Windows-1252 would garble the characters that are sound UTF-8.
  if (/[^\p{ASCII}\ufffd]/u.test(text)) {
    const place = placeAt({ file: path, text, firstLine: 1 }, text.indexOf('\ufffd'));
    throw new InputError(`${place}: this character is not UTF-8, though others are; ${SAVE_AS_UTF8}`);
  }
  return { text: decodeAs('windows-1252', bytes, path), guessed: true };
}

export function readDecoded(path: string): Decoded {
  const bytes = readBytes(path);
  const { text, guessed } = decode(bytes, path);
  if (text.includes('\0'))
    throw new InputError(`${path}: is not text in UTF-8, UTF-16 or Windows-1252; ${SAVE_AS_UTF8}`);
  // Files that were joined keep a mark at the start of each part.
  return { text: text.replace(/\r\n?/g, '\n').replace(/^\ufeff+/gm, ''), guessed };
}

/** A file's text, from UTF-8, UTF-16 or Windows-1252, without byte-order marks and with every line ending as LF. */
export function readText(path: string): string {
  return readDecoded(path).text;
}
