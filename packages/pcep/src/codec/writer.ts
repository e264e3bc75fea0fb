import { MAX_MESSAGE_LENGTH } from '../model/code-points.ts';
import { addressLength, IPV4_LENGTH, IPV6_LENGTH, parseIpv4, parseIpv6 } from './address.ts';
import { PcepEncodeError } from './errors.ts';

export function paddingAfter(length: number): number {
  return -length & 3;
}

/** Writes big-endian fields into one reused buffer, and refuses any value that does not fit. */
export class Writer {
  offset = 0;
  /** The kind of the object being written, for error messages. */
  object = '';
  private readonly buffer = new Uint8Array(MAX_MESSAGE_LENGTH);
  private readonly view = new DataView(this.buffer.buffer);

  reset(): this {
    this.offset = 0;
    this.object = '';
    return this;
  }

  finish(): Uint8Array {
    return this.buffer.slice(0, this.offset);
  }

  refuse(cause: string): never {
    throw new PcepEncodeError(`Cannot encode the ${this.object ? `${this.object} object` : 'message'}: ${cause}`);
  }

  /** Returns `value` once it is known to be a whole number that fits in `bits` bits. */
  fit(value: number, bits: number, field: string): number {
    if (value >>> 0 === value && (bits === 32 || value >>> bits === 0)) return value;
    return this.refuse(`${field} is ${value}, which is not a whole number from 0 to ${2 ** bits - 1}`);
  }

  /** Leaves room for `length` bytes and returns where they start. */
  reserve(length: number): number {
    const start = this.offset;
    if (start + length > MAX_MESSAGE_LENGTH) this.refuse(`the message would exceed ${MAX_MESSAGE_LENGTH} bytes`);
    this.offset = start + length;
    return start;
  }

  zeros(length: number): this {
    for (let at = this.reserve(length); at < this.offset; at++) this.buffer[at] = 0;
    return this;
  }

  /** Everything that is padded starts on a four-byte boundary of the message. */
  pad(): this {
    return this.zeros(paddingAfter(this.offset));
  }

  set8(at: number, value: number, field: string): void {
    this.buffer[at] = this.fit(value, 8, field);
  }

  set16(at: number, value: number, field: string): void {
    this.view.setUint16(at, this.fit(value, 16, field));
  }

  u8(value: number, field: string): this {
    this.set8(this.reserve(1), value, field);
    return this;
  }

  u16(value: number, field: string): this {
    this.set16(this.reserve(2), value, field);
    return this;
  }

  /** A 32-bit word whose bits above the lowest `bits` are reserved. */
  u32(value: number, field: string, bits = 32): this {
    this.view.setUint32(this.reserve(4), this.fit(value, bits, field));
    return this;
  }

  u64(value: bigint, field: string): this {
    if (BigInt.asUintN(64, value) !== value) this.refuse(`${field} is ${value}, which does not fit in 64 bits`);
    this.view.setBigUint64(this.reserve(8), value);
    return this;
  }

  /** Rounds to single precision, but never to infinity. */
  f32(value: number, field: string): this {
    if (typeof value !== 'number') this.refuse(`${field} is ${value}, which is not a number`);
    if (Number.isFinite(value) && !Number.isFinite(Math.fround(value))) {
      this.refuse(`${field} is ${value}, which is too large for a 32-bit float`);
    }
    this.view.setFloat32(this.reserve(4), value);
    return this;
  }

  bytes(bytes: ArrayLike<number>): this {
    this.buffer.set(bytes, this.reserve(bytes.length));
    return this;
  }

  /** Writes an address of the family that `length` stands for, by default its own. */
  address(address: string, field: string, length: number = addressLength(address)): this {
    if (length === IPV4_LENGTH) {
      const value = parseIpv4(address);
      if (value >= 0) return this.u32(value, field);
    } else {
      const bytes = parseIpv6(address);
      if (bytes) return this.bytes(bytes);
    }
    return this.refuse(`${field} is ${JSON.stringify(address)}, not an IPv${length === IPV6_LENGTH ? 6 : 4} address`);
  }
}
