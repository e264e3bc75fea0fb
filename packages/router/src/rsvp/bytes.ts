import { addressToBytes, bytesToAddress } from '@hpce/pcep';

const MAX_LENGTH = 65_535;

/** Bytes that are no RSVP message, or a message that does not fit in one. */
export class RsvpFormatError extends Error {
  override readonly name = 'RsvpFormatError';
}

/** The ones' complement of the ones' complement sum. It is 0 over bytes that hold their own checksum. */
export function checksum(bytes: Uint8Array): number {
  let sum = 0;
  for (let at = 0; at < bytes.length; at += 2) sum += (bytes[at] << 8) | (bytes[at + 1] ?? 0);
  while (sum > 0xffff) sum = (sum % 0x10000) + Math.floor(sum / 0x10000);
  return sum ^ 0xffff;
}

export class Reader {
  readonly #bytes: Buffer;
  readonly #end: number;
  #at: number;

  constructor(bytes: Buffer, start = 0, end: number = bytes.length) {
    this.#bytes = bytes;
    this.#at = start;
    this.#end = end;
  }

  get remaining(): number {
    return this.#end - this.#at;
  }

  #take(length: number): number {
    if (length < 0 || length > this.remaining) throw new RsvpFormatError(`byte ${this.#at}: a field runs past its end`);
    this.#at += length;
    return this.#at - length;
  }

  /** Reads the next `length` bytes with `read`, which must use them up. */
  part<Value>(length: number, read: (reader: Reader) => Value): Value {
    const start = this.#take(length);
    const reader = new Reader(this.#bytes, start, start + length);
    const value = read(reader);
    if (reader.remaining > 0) throw new RsvpFormatError(`byte ${start}: ${reader.remaining} bytes too many`);
    return value;
  }

  skip(length: number = this.remaining): this {
    this.#take(length);
    return this;
  }

  u8(): number {
    return this.#bytes[this.#take(1)];
  }

  u16(): number {
    return this.#bytes.readUInt16BE(this.#take(2));
  }

  u32(): number {
    return this.#bytes.readUInt32BE(this.#take(4));
  }

  f32(): number {
    return this.#bytes.readFloatBE(this.#take(4));
  }

  address(isIpv6: boolean): string {
    const length = isIpv6 ? 16 : 4;
    return bytesToAddress(this.#bytes, this.#take(length), length);
  }

  copy(length: number = this.remaining): Buffer {
    const start = this.#take(length);
    return Buffer.from(this.#bytes.subarray(start, start + length));
  }
}

const scratch = Buffer.alloc(MAX_LENGTH);

/** All writers share one buffer, so each must finish before the next starts. */
export class Writer {
  #at = 0;

  #take(length: number): number {
    if (this.#at + length > MAX_LENGTH) throw new RsvpFormatError(`the message would exceed ${MAX_LENGTH} bytes`);
    this.#at += length;
    return this.#at - length;
  }

  u8(value: number): this {
    scratch[this.#take(1)] = value;
    return this;
  }

  u16(value: number): this {
    scratch.writeUInt16BE(value, this.#take(2));
    return this;
  }

  u32(value: number): this {
    scratch.writeUInt32BE(value, this.#take(4));
    return this;
  }

  f32(value: number): this {
    scratch.writeFloatBE(value, this.#take(4));
    return this;
  }

  bytes(bytes: Uint8Array): this {
    scratch.set(bytes, this.#take(bytes.length));
    return this;
  }

  address(address: string): this {
    return this.bytes(addressToBytes(address));
  }

  object(objectClass: number, cType: number, write: () => unknown): this {
    const start = this.#at;
    this.u16(0).u8(objectClass).u8(cType);
    write();
    while (this.#at % 4 !== 0) this.u8(0);
    scratch.writeUInt16BE(this.#at - start, start);
    return this;
  }

  finish(): Buffer {
    return Buffer.from(scratch.subarray(0, this.#at));
  }
}
