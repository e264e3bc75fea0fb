import { type DomainId, hostLength, nodeResource, type Resource, type Waypoint } from '@hpce/root';
import {
  addressSchema,
  canonicalAddress,
  domainIdSchema,
  InputError,
  integerSchema,
  parseValue,
  prefixSchema,
  shown,
} from '@hpce/ted';
import type { Names } from './names.ts';

export type WrittenResource = string | readonly [string, string];

export function readDomain(written: string, names: Names): DomainId {
  return names.domainNamed(written) ?? parseValue(written, domainIdSchema, 'a domain');
}

function twoParts(text: string, separator: string, form: string): [string, string] {
  const parts = text.split(separator);
  if (parts.length !== 2) throw new InputError(`"${text}" is not of the form ${form}`);
  return [parts[0], parts[1]];
}

function endsOfLink(text: string, names: Names): [string, string] {
  const pairs = names.pairsIn(text, /,/g);
  if (pairs.length > 1) throw new InputError(`${shown(text)} can be read as several links; give its ends by id`);
  return pairs[0] ?? twoParts(text, ',', 'link:NODE,NODE');
}

/** A node, a prefix, or one of link:A,B, interface:ADDRESS, srlg:N, domain:AS and key:PCE#N. */
export function readResource(written: WrittenResource, names: Names): Resource {
  if (typeof written !== 'string') return { kind: 'link', from: names.idOf(written[0]), to: names.idOf(written[1]) };
  if (names.has(written) || canonicalAddress(written)) return nodeResource(names.idOf(written));
  const [, kind, rest] = /^(link|interface|srlg|domain|key):(.*)$/i.exec(written) ?? [];
  switch (kind?.toLowerCase()) {
    case 'link':
      return readResource(endsOfLink(rest, names), names);
    case 'interface': {
      const address = parseValue(rest, addressSchema, written);
      return { kind: 'prefix', address, length: hostLength(address) };
    }
    case 'srlg':
      return { kind: 'srlg', srlg: parseValue(rest, integerSchema(0, 2 ** 32 - 1), written) };
    case 'domain':
      return { kind: 'domain', domain: readDomain(rest, names) };
    case 'key': {
      const [pceId, key] = twoParts(rest, '#', 'key:PCE-ID#KEY');
      return {
        kind: 'key',
        key: {
          pceId: parseValue(pceId, addressSchema, written),
          key: parseValue(key, integerSchema(0, 65535), written),
        },
      };
    }
  }
  if (/^AS ?\d+(\/|$)/i.test(written)) return { kind: 'domain', domain: readDomain(written, names) };
  if (!canonicalAddress(written.split('/')[0])) return nodeResource(names.idOf(written));
  const [address, length] = parseValue(written, prefixSchema, written).split('/');
  return { kind: 'prefix', address, length: Number(length), wholeNode: true };
}

/** With "strict:" in front, it must come right after the one before. */
export function readWaypoint(written: WrittenResource, names: Names): Waypoint {
  const strict = typeof written === 'string' ? /^strict:(.*)$/i.exec(written)?.[1] : undefined;
  return strict === undefined
    ? { resource: readResource(written, names) }
    : { resource: readResource(strict, names), strict: true };
}
