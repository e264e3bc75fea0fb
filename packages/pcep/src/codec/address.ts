import ipaddr from 'ipaddr.js';

export const IPV4_LENGTH = 4;
export const IPV6_LENGTH = 16;

const DOT = 0x2e;
const ZERO = 0x30;

/** Text that is not an IPv4 or IPv6 address, or bytes that are neither 4 nor 16. */
export class AddressError extends Error {
  override readonly name = 'AddressError';
}

/** A dotted quad as a number, or -1. Leading zeros are refused because some parsers read them as octal. */
export function parseIpv4(text: string): number {
  let value = 0;
  let dots = 0;
  let octet = -1;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code === DOT && octet >= 0) {
      value = value * 256 + octet;
      octet = -1;
      dots++;
      continue;
    }
    const digit = code - ZERO;
    if (digit < 0 || digit > 9 || octet === 0) return -1;
    octet = octet < 0 ? digit : octet * 10 + digit;
    if (octet > 255) return -1;
  }
  return dots === 3 && octet >= 0 ? value * 256 + octet : -1;
}

/** The bytes of an IPv6 address, or undefined. PCEP has no room for a zone. */
export function parseIpv6(text: string): number[] | undefined {
  if (text.includes('%')) return undefined;
  // ipaddr.js would read `::192.0.2.1` as `::ffff:192.0.2.1`, and take octal or hex in a dotted quad.
  const tail = text.lastIndexOf(':') + 1;
  const quad = parseIpv4(text.slice(tail));
  const groups =
    quad < 0 ? text : `${text.slice(0, tail)}${(quad >>> 16).toString(16)}:${(quad & 0xffff).toString(16)}`;
  if (groups.includes('.')) return undefined;
  try {
    return ipaddr.IPv6.parse(groups).toByteArray();
  } catch {
    return undefined;
  }
}

/** The length on the wire of an address that is taken to be valid. */
export function addressLength(address: string): number {
  return address.includes(':') ? IPV6_LENGTH : IPV4_LENGTH;
}

export function addressToBytes(address: string): Uint8Array {
  const value = parseIpv4(address);
  if (value >= 0) {
    // Uint8Array.of takes several times as long.
    const quad = new Uint8Array(IPV4_LENGTH);
    for (let at = 0; at < IPV4_LENGTH; at++) quad[at] = value >>> (24 - 8 * at);
    return quad;
  }
  const bytes = parseIpv6(address);
  if (!bytes) throw new AddressError(`${JSON.stringify(address)} is not an IPv4 or IPv6 address`);
  return Uint8Array.from(bytes);
}

export function bytesToAddress(bytes: Uint8Array, offset = 0, length: number = bytes.length - offset): string {
  if ((length !== IPV4_LENGTH && length !== IPV6_LENGTH) || offset + length > bytes.length) {
    throw new AddressError(`An address has 4 or 16 bytes, not ${Math.min(length, bytes.length - offset)}`);
  }
  if (length === IPV4_LENGTH) return `${bytes[offset]}.${bytes[offset + 1]}.${bytes[offset + 2]}.${bytes[offset + 3]}`;
  return new ipaddr.IPv6(Array.from(bytes.subarray(offset, offset + length))).toRFC5952String();
}

/** The text that the decoder would give: a dotted quad, or IPv6 in the form of RFC 5952. */
export function canonicalAddress(address: string): string {
  return parseIpv4(address) >= 0 ? address : bytesToAddress(addressToBytes(address));
}
