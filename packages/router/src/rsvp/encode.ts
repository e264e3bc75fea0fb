import { isIpv6 } from '../route.ts';
import { checksum, Writer } from './bytes.ts';
import {
  ENTERPRISE,
  type ErrorSpec,
  inFamilyOf,
  isReservation,
  RsvpClass,
  type RsvpMessage,
  type RsvpObjects,
  type RsvpSession,
  type Sender,
  SHARED_EXPLICIT,
} from './message.ts';
import { writeEro, writeRro } from './subobjects.ts';

export const SEND_TTL = 255;
const IPV4_L3PID = 0x0800;
const MTU = 1500;
const IntServ = { General: 1, ControlledLoad: 5, TokenBucket: 127 } as const;

/** The C-Type for IPv6 follows the one for IPv4. */
const byFamily = (cType: number, address: string): number => cType + (isIpv6(address) ? 1 : 0);

function writeSession(writer: Writer, { end, tunnelId, extendedId }: RsvpSession): void {
  writer.object(RsvpClass.Session, byFamily(typeof end === 'number' ? 13 : 7, extendedId), () =>
    (typeof end === 'number' ? writer.u32(end) : writer.address(end)).u16(0).u16(tunnelId).address(extendedId),
  );
}

function writeSender(writer: Writer, objectClass: number, { address, lspId, subGroup }: Sender): void {
  writer.object(objectClass, byFamily(subGroup ? 12 : 7, address), () => {
    writer.address(address).u16(0).u16(lspId);
    if (subGroup) writer.address(inFamilyOf(subGroup.originator, address)).u16(0).u16(subGroup.id);
  });
}

/** A token bucket (RFC 2210, 3.1 and 3.2). */
function writeRate(writer: Writer, objectClass: number, service: number, rate: number): void {
  writer.object(objectClass, 2, () => {
    writer.u32(7).u8(service).u8(0).u16(6).u8(IntServ.TokenBucket).u8(0).u16(5);
    writer.f32(rate).f32(MTU).f32(rate).u32(0).u32(MTU);
  });
}

function writeError(writer: Writer, { node, code, value }: ErrorSpec): Writer {
  return writer.object(RsvpClass.ErrorSpec, byFamily(1, node), () => writer.address(node).u8(0).u8(code).u16(value));
}

function writeAttributes(writer: Writer, objects: RsvpObjects): void {
  const { attribute, attributeFlags, fastReroute, detour, association, reverse, purpose } = objects;
  const { setup = 7, holding = 0 } = attribute ?? {};
  if (attribute) {
    const name = Buffer.from(attribute.name, 'latin1');
    writer.object(RsvpClass.SessionAttribute, 7, () =>
      writer.u8(setup).u8(holding).u8(attribute.flags).u8(name.length).bytes(name),
    );
  }
  if (attributeFlags) writer.object(RsvpClass.LspAttributes, 1, () => writer.u16(1).u16(8).u32(attributeFlags));
  if (fastReroute) {
    writer.object(RsvpClass.FastReroute, 1, () =>
      writer.u8(setup).u8(holding).u8(255).u8(fastReroute).f32(0).u32(0).u32(0).u32(0),
    );
  }
  if (detour) {
    const { plr, avoid, isLinkOnly } = detour;
    const nodes = isLinkOnly ? [avoid, isIpv6(plr) ? '::' : '0.0.0.0'] : [avoid];
    writer.object(RsvpClass.Detour, byFamily(7, plr), () => nodes.map((node) => writer.address(plr).address(node)));
  }
  if (association) {
    const { type, id, source } = association;
    writer.object(RsvpClass.Association, byFamily(1, source), () => writer.u16(type).u16(id).address(source));
  }
  if (reverse) writer.object(RsvpClass.ReverseLsp, 1, () => writeObjects(writer, reverse, false));
  if (purpose) writer.object(RsvpClass.Private, 1, () => writer.u32(ENTERPRISE).u32(purpose));
  for (const { objectClass, cType, body } of objects.unknown ?? [])
    writer.object(objectClass, cType, () => writer.bytes(body));
}

/** One order fits every message of RFC 3209 and RFC 4875. */
function writeObjects(writer: Writer, objects: RsvpObjects, reserves: boolean): void {
  const { session, hop, refreshMs, error, ero, sender, rate, label, rro, leaf } = objects;
  if (session) writeSession(writer, session);
  if (hop) writer.object(RsvpClass.Hop, byFamily(1, hop.address), () => writer.address(hop.address).u32(hop.handle));
  if (refreshMs !== undefined) writer.object(RsvpClass.TimeValues, 1, () => writer.u32(refreshMs));
  if (error) writeError(writer, error);
  if (ero) writer.object(RsvpClass.Ero, 1, () => writeEro(writer, ero));
  if (objects.labelRequest) writer.object(RsvpClass.LabelRequest, 1, () => writer.u16(0).u16(IPV4_L3PID));
  writeAttributes(writer, objects);
  if (reserves) writer.object(RsvpClass.Style, 1, () => writer.u32(SHARED_EXPLICIT));
  if (reserves && rate !== undefined) writeRate(writer, RsvpClass.Flowspec, IntServ.ControlledLoad, rate);
  if (sender) writeSender(writer, reserves ? RsvpClass.FilterSpec : RsvpClass.SenderTemplate, sender);
  if (!reserves && rate !== undefined) writeRate(writer, RsvpClass.SenderTspec, IntServ.General, rate);
  if (label !== undefined) writer.object(RsvpClass.Label, 1, () => writer.u32(label));
  if (rro?.length) writer.object(RsvpClass.Rro, 1, () => writeRro(writer, rro));
  if (leaf) writer.object(RsvpClass.S2lSubLsp, byFamily(1, leaf), () => writer.address(leaf));
}

/** Throws RsvpFormatError if it is too large. */
export function encodeRsvp(message: RsvpMessage): Buffer {
  const writer = new Writer().u8(0x10).u8(message.type).u16(0).u8(SEND_TTL).u8(0).u16(0);
  writeObjects(writer, message, isReservation(message.type));
  const bytes = writer.finish();
  bytes.writeUInt16BE(bytes.length, 6);
  // Zero would mean that there is no checksum.
  bytes.writeUInt16BE(checksum(bytes) || 0xffff, 2);
  return bytes;
}

/** The whole object, as PCEP's RSVP-ERROR-SPEC TLV holds it. */
export function encodeErrorSpec(error: ErrorSpec): Uint8Array {
  return writeError(new Writer(), error).finish();
}
