import { isIPv4 } from 'node:net';
import { integerWithin, MAX_UINT32, scalar } from './input/scalars.ts';

/** An AS ("64500"), or one of its OSPF areas ("64500/0.0.0.1") or IS-IS areas ("64500/49.0001"). */
export type DomainId = string;

export function domainIdOf(as: number, area?: string | null): DomainId {
  return area ? `${as}/${area}` : String(as);
}

export function readAs(written: string | number): number | undefined {
  const digits = /^(?:AS\s?)?(\d+)$/i.exec(String(written))?.[1];
  return digits === undefined ? undefined : integerWithin(digits, 1, MAX_UINT32);
}

/** Two to thirteen bytes. Its groups of four digits keep it apart from a dotted quad. */
const ISIS_AREA = /^[\da-f]{2}(?:(?:\.[\da-f]{4}){1,6}|(?:\.[\da-f]{4}){0,5}\.[\da-f]{2})$/i;

function readArea(written: string | number): string | undefined {
  if (/^\d+$/.test(String(written))) {
    const area = integerWithin(written, 0, MAX_UINT32);
    return area === undefined ? undefined : [24, 16, 8, 0].map((shift) => (area >>> shift) & 0xff).join('.');
  }
  // Unquoted, 49.0010 has become the number 49.001 by now.
  if (typeof written === 'number') return undefined;
  return isIPv4(written) || ISIS_AREA.test(written) ? written.toLowerCase() : undefined;
}

function readDomainId(written: string | number): DomainId | undefined {
  const [asText, areaText, ...rest] = String(written).split('/');
  const as = readAs(asText);
  if (as === undefined || rest.length > 0) return undefined;
  if (areaText === undefined) return domainIdOf(as);
  const area = readArea(areaText);
  return area && domainIdOf(as, area);
}

export const asSchema = scalar(`an AS number from 1 to ${MAX_UINT32}, such as 64500 or "AS64500"`, readAs);

export const areaSchema = scalar(
  'an OSPF area such as 1 or "0.0.0.1", or an IS-IS area in quotes such as "49.0001"',
  readArea,
);

export const domainIdSchema = scalar('a domain such as 64500, "64500/0.0.0.1" or "64500/49.0001"', readDomainId);
