import { isIPv4, isIPv6 } from 'node:net';
import ipaddr from 'ipaddr.js';
import { integerWithin, scalar } from './input/scalars.ts';

/** A dotted quad, or IPv6 as RFC 5952 writes it. Short, octal and zoned forms are not addresses here. */
export function canonicalAddress(text: string): string | undefined {
  if (isIPv4(text)) return text;
  if (!isIPv6(text) || text.includes('%')) return undefined;
  // ipaddr.js would read ::a.b.c.d as ::ffff:a.b.c.d, which is another address.
  return ipaddr.IPv6.parse(text.replace(/^::(?=\d+\.)/, '0::')).toRFC5952String();
}

function canonicalPrefix(text: string): string | undefined {
  const match = /^([^/]+)\/(\d{1,3})$/.exec(text);
  const address = match && canonicalAddress(match[1]);
  if (!address) return undefined;
  const family = isIPv4(address) ? ipaddr.IPv4 : ipaddr.IPv6;
  const length = integerWithin(match[2], 0, isIPv4(address) ? 32 : 128);
  if (length === undefined) return undefined;
  const prefix = `${address}/${length}`;
  return canonicalAddress(family.networkAddressFromCIDR(prefix).toString()) === address ? prefix : undefined;
}

export function prefixesCover(prefixes: readonly string[], addresses: readonly string[]): boolean {
  const ranges = prefixes.map((prefix) => ipaddr.parseCIDR(prefix));
  return addresses.every((text) => {
    const address = ipaddr.parse(text);
    return ranges.some((range) => range[0].kind() === address.kind() && address.match(range));
  });
}

export const addressSchema = scalar('an IPv4 or IPv6 address', (written) => canonicalAddress(String(written)));

export const prefixSchema = scalar('a prefix with no host bits set, such as "10.1.0.0/16"', (written) =>
  canonicalPrefix(String(written)),
);
