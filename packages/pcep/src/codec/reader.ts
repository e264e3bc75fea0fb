import type { ErrorCode } from '../model/error-codes.ts';
import { bytesToAddress } from './address.ts';
import { PcepDecodeError } from './errors.ts';

const float = new DataView(new ArrayBuffer(4));

/** A fault inside an object whose framing is sound, so the rest of the message can still be read. */
export interface RequestFault {
  offset: number;
  reason: string;
  code: ErrorCode;
}

/** Reads big-endian fields, never past the end of the part (object, TLV or subobject) that it is in. */
export class Reader {
  offset = 0;
  end: number;
  /** What is being read, for error messages. */
  part = 'message';
  fault: RequestFault | undefined;
  private readonly bytes: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
    this.end = bytes.length;
  }

  get remaining(): number {
    return this.end - this.offset;
  }

  /** Reads the next `length` bytes as a part of their own, which `read` must use up. */
  within<Argument, Value>(
    part: string,
    length: number,
    read: (reader: Reader, argument: Argument) => Value,
    argument: Argument,
  ): Value {
    const { end: outerEnd, part: outerPart } = this;
    this.end = this.offset + length;
    this.part = part;
    const value = read(this, argument);
    if (this.remaining > 0) throw new PcepDecodeError(this.offset, `the ${part} has ${this.remaining} bytes too many`);
    this.end = outerEnd;
    this.part = outerPart;
    return value;
  }

  /** Steps over `length` bytes and returns where they start. */
  take(length: number): number {
    const start = this.offset;
    if (length > this.end - start) {
      throw new PcepDecodeError(start, `the ${this.part} ends inside a field of ${length} bytes`);
    }
    this.offset = start + length;
    return start;
  }

  skip(length: number): this {
    this.take(length);
    return this;
  }

  peek(): number | undefined {
    return this.remaining > 0 ? this.bytes[this.offset] : undefined;
  }

  u8(): number {
    return this.bytes[this.take(1)];
  }

  u16(): number {
    const at = this.take(2);
    return (this.bytes[at] << 8) | this.bytes[at + 1];
  }

  u24(): number {
    return (this.u8() << 16) | this.u16();
  }

  u32(): number {
    const { bytes } = this;
    const at = this.take(4);
    return ((bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3]) >>> 0;
  }

  f32(): number {
    float.setUint32(0, this.u32());
    return float.getFloat32(0);
  }

  address(length: number): string {
    return bytesToAddress(this.bytes, this.take(length), length);
  }

  /** A copy, so that a decoded value neither pins nor follows the caller's buffer. */
  copy(length: number = this.remaining): Uint8Array {
    const at = this.take(length);
    return new Uint8Array(this.bytes.subarray(at, at + length));
  }

  /** Repeats `read` to the end of the part. */
  list<Item>(read: (reader: Reader) => Item): Item[] {
    const items: Item[] = [];
    while (this.offset < this.end) items.push(read(this));
    return items;
  }
}
