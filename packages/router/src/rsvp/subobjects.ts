import { LabelFlag, nodeHop, type Subobject, SubobjectType } from '@hpce/pcep';
import { isIpv6, type Route, readRoute, writeRoute } from '../route.ts';
import { type Reader, RsvpFormatError, type Writer } from './bytes.ts';
import type { Recorded } from './message.ts';

const LOOSE = 0x80;

function writeSubobject(writer: Writer, hop: Subobject): void {
  const head = (type: number, length: number): Writer => writer.u8(type | (hop.loose ? LOOSE : 0)).u8(length);
  if (hop.kind === 'prefix') {
    (isIpv6(hop.address) ? head(SubobjectType.Ipv6Prefix, 20) : head(SubobjectType.Ipv4Prefix, 8))
      .address(hop.address)
      .u8(hop.prefixLength)
      .u8(hop.flags ?? 0);
  } else if (hop.kind === 'path-key') {
    (isIpv6(hop.pceId) ? head(SubobjectType.Ipv6PathKey, 20) : head(SubobjectType.Ipv4PathKey, 8))
      .u16(hop.key)
      .address(hop.pceId);
  } else if (hop.kind === 'unnumbered')
    head(SubobjectType.Unnumbered, 12).u16(0).address(hop.routerId).u32(hop.interfaceId);
  else if (hop.kind === 'label') head(SubobjectType.Label, 8).u8(hop.flags).u8(hop.cType).u32(hop.label);
}

function readSubobject(reader: Reader, type: number): Subobject {
  switch (type) {
    case SubobjectType.Ipv4Prefix:
    case SubobjectType.Ipv6Prefix: {
      const address = reader.address(type === SubobjectType.Ipv6Prefix);
      return { kind: 'prefix', address, prefixLength: reader.u8(), flags: reader.u8() };
    }
    case SubobjectType.Ipv4PathKey:
    case SubobjectType.Ipv6PathKey:
      return { kind: 'path-key', key: reader.u16(), pceId: reader.address(type === SubobjectType.Ipv6PathKey) };
    case SubobjectType.Unnumbered:
      return { kind: 'unnumbered', routerId: reader.skip(2).address(false), interfaceId: reader.u32() };
    case SubobjectType.Label:
      return { kind: 'label', flags: reader.u8(), cType: reader.u8(), label: readLabel(reader) };
    default:
      return { kind: 'opaque', type, body: reader.copy() };
  }
}

function readSubobjects(reader: Reader): Subobject[] {
  const subobjects: Subobject[] = [];
  while (reader.remaining > 0) {
    const [first, length] = [reader.u8(), reader.u8()];
    if (length < 4 || length % 4 !== 0) throw new RsvpFormatError(`a subobject's length is ${length}`);
    const subobject = reader.part(length - 2, (body) => readSubobject(body, first & ~LOOSE));
    if (first & LOOSE) subobject.loose = true;
    subobjects.push(subobject);
  }
  return subobjects;
}

export function readLabel(reader: Reader): number {
  const label = reader.u32();
  if (label >= 2 ** 20) throw new RsvpFormatError(`label ${label} has more than 20 bits`);
  return label;
}

export function writeEro(writer: Writer, route: Route): void {
  for (const subobject of writeRoute(route)) writeSubobject(writer, subobject);
}

export function readEro(reader: Reader): Route {
  const route = readRoute(readSubobjects(reader));
  if (!route?.length) throw new RsvpFormatError('the ERO names no route');
  return route;
}

function recordedSubobjects(rro: readonly Recorded[]): Subobject[] {
  return rro.flatMap((hop): Subobject[] => {
    if (!('node' in hop)) return [{ kind: 'path-key', ...hop }];
    const node = { ...nodeHop(hop.node), flags: hop.flags };
    return hop.label === undefined
      ? [node]
      : [node, { kind: 'label', flags: LabelFlag.Global, cType: 1, label: hop.label }];
  });
}

export function writeRro(writer: Writer, rro: readonly Recorded[]): void {
  for (const subobject of recordedSubobjects(rro)) writeSubobject(writer, subobject);
}

export function readRro(reader: Reader): Recorded[] {
  const rro: Recorded[] = [];
  for (const hop of readSubobjects(reader)) {
    const last = rro.at(-1);
    if (hop.kind === 'prefix') rro.push({ node: hop.address, flags: hop.flags ?? 0 });
    else if (hop.kind === 'path-key') rro.push({ key: hop.key, pceId: hop.pceId });
    else if (hop.kind === 'label' && last && 'node' in last) rro[rro.length - 1] = { ...last, label: hop.label };
  }
  return rro;
}
