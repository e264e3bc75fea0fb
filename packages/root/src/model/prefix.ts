import { parseIpv4 } from '@hpce/pcep';
import ipaddr from 'ipaddr.js';

export function isIpv6(address: string): boolean {
  return address.includes(':');
}

export function hostLength(address: string): number {
  return isIpv6(address) ? 128 : 32;
}

function bitsOf(address: string): bigint {
  return ipaddr
    .parse(address)
    .toByteArray()
    .reduce((bits, byte) => (bits << 8n) | BigInt(byte), 0n);
}

/** Equal for two addresses exactly when their first `length` bits are. */
export function prefixKey(address: string, length: number): string {
  if (isIpv6(address)) return `6/${length}/${bitsOf(address) >> BigInt(128 - Math.min(128, length))}`;
  return `4/${length}/${Math.floor(parseIpv4(address) / 2 ** (32 - Math.min(32, length)))}`;
}

/** Each prefix is written "address/length", or is one address. */
export function inAnyPrefix(address: string, prefixes: readonly string[]): boolean {
  return prefixes
    .map((prefix) => prefix.split('/'))
    .some(([start, length]) => inPrefix(address, start, Number(length ?? hostLength(start))));
}

export function inPrefix(address: string, prefix: string, length: number): boolean {
  return prefixKey(address, length) === prefixKey(prefix, length);
}

/** The first and last address of a prefix or an address, on one line on which IPv6 comes after IPv4. */
export function spanOf(prefix: string): readonly [first: bigint, last: bigint] {
  const [address, length = hostLength(address)] = prefix.split('/');
  const hostBits = BigInt(hostLength(address) - Number(length));
  const first = ((bitsOf(address) >> hostBits) << hostBits) + (isIpv6(address) ? 1n << 32n : 0n);
  return [first, first + (1n << hostBits) - 1n];
}
