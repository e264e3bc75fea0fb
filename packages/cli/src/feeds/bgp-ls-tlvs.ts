import { type AdvertisedSid, MAX_LABEL, type Srgb, UNKNOWN_TOPOLOGY } from '@hpce/ted';
import ipaddr from 'ipaddr.js';
import type { Attribute, Nlri, NodeDescriptor } from './bgp-ls-routes.ts';

/** RFC 9552, 9 and RFC 9085, 3.1. */
const Tlv = {
  LocalNode: 256,
  RemoteNode: 257,
  LinkIds: 258,
  LocalV4: 259,
  RemoteV4: 260,
  LocalV6: 261,
  RemoteV6: 262,
  Topology: 263,
  OspfRouteType: 264,
  Reachability: 265,
  As: 512,
  BgpLsId: 513,
  OspfArea: 514,
  IgpId: 515,
  NodeFlags: 1024,
  NodeName: 1026,
  IsisArea: 1027,
  RouterId: 1028,
  RouterIdV6: 1029,
  SrCapabilities: 1034,
  AdminGroups: 1088,
  Bandwidth: 1089,
  Reservable: 1090,
  TeMetric: 1092,
  IgpMetric: 1095,
  Srlgs: 1096,
  AdjacencySid: 1099,
  PrefixSid: 1158,
} as const;

const NLRI_KINDS = [undefined, 'node', 'link', 'prefix', 'prefix'] as const;
const IPV6_PREFIX = 4;
const LINK_STATE_ATTRIBUTE = 29;
const EXTENDED_LENGTH = 0x10;
const OVERLOAD = 0x80;

/** A list of TLVs. Whatever is malformed throws an Error that names the TLV. */
class Tlvs {
  readonly #bytes: Buffer;
  /** Type, start and end of each. */
  readonly #fields: number[] = [];

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
    for (let at = 0; at < bytes.length; ) {
      const end = at + 4 <= bytes.length ? at + 4 + bytes.readUInt16BE(at + 2) : Infinity;
      if (end > bytes.length) throw new Error('a TLV is cut short');
      this.#fields.push(bytes.readUInt16BE(at), at + 4, end);
      at = end;
    }
  }

  /** The values of a type, which must have one of the lengths, if any are given. */
  all(type: number, ...lengths: number[]): Buffer[] {
    const values: Buffer[] = [];
    for (let at = 0; at < this.#fields.length; at += 3) {
      if (this.#fields[at] !== type) continue;
      const value = this.#bytes.subarray(this.#fields[at + 1], this.#fields[at + 2]);
      if (lengths.length > 0 && !lengths.includes(value.length))
        throw new Error(`TLV ${type} has ${value.length} bytes`);
      values.push(value);
    }
    return values;
  }

  /** Of several the last counts, as in GoBGP's decoded fields. */
  one(type: number, ...lengths: number[]): Buffer | undefined {
    return this.all(type, ...lengths).at(-1);
  }

  number(type: number, ...lengths: number[]): number | undefined {
    const value = this.one(type, ...lengths);
    return value?.readUIntBE(0, value.length);
  }

  address(type: number, length: 4 | 16): string | undefined {
    const value = this.one(type, length);
    return value && textOf(value);
  }
}

const textOf = (address: Buffer): string =>
  address.length === 4 ? address.join('.') : ipaddr.fromByteArray([...address]).toString();

/** RFC 9552, 5.2.1.4, written as GoBGP writes it. A pseudo-node's id has 7 bytes in IS-IS, and 8 in OSPF. */
function igpIdOf(id: Buffer): string {
  if (id.length % 4 === 0)
    return id.length === 4 ? textOf(id) : `${textOf(id.subarray(0, 4))}:${textOf(id.subarray(4))}`;
  const system = [0, 2, 4].map((at) => id.toString('hex', at, at + 2)).join('.');
  return id.length === 6 ? system : `${system}-${id.toString('hex', 6)}`;
}

function nodeOf(bytes: Buffer | undefined): NodeDescriptor | undefined {
  if (!bytes) return undefined;
  const tlvs = new Tlvs(bytes);
  const id = tlvs.one(Tlv.IgpId, 4, 6, 7, 8);
  return {
    asn: tlvs.number(Tlv.As, 4),
    bgpLsId: tlvs.number(Tlv.BgpLsId, 4),
    ospfArea: tlvs.number(Tlv.OspfArea, 4),
    pseudonode: id && id.length > 6,
    igpId: id && igpIdOf(id),
  };
}

function prefixOf(value: Buffer | undefined, addressBytes: number): string | undefined {
  return value?.length === 1 + addressBytes ? `${textOf(value.subarray(1))}/${value[0]}` : undefined;
}

/** Undefined for a type that says nothing of the topology. */
export function parseNlri(bytes: Buffer): Nlri | undefined {
  if (bytes.length < 13) throw new Error('its NLRI is cut short');
  const [type, length] = [bytes.readUInt16BE(0), bytes.length - 4];
  const kind = NLRI_KINDS.at(type);
  if (!kind) return undefined;
  const tlvs = new Tlvs(bytes.subarray(13));
  const [ids, topology] = [tlvs.one(Tlv.LinkIds, 8), tlvs.one(Tlv.Topology)];
  // GoBGP 3 drops the MT-ID TLV. Version 3.10 still counts it in the length.
  const hasLostTopology = bytes.readUInt16BE(2) > length;
  return {
    kind,
    protocol: bytes[4],
    instance: Number(bytes.readBigUInt64BE(5)),
    length,
    topology:
      topology?.at(1) === undefined
        ? hasLostTopology
          ? UNKNOWN_TOPOLOGY
          : undefined
        : topology.readUInt16BE() & 0xfff,
    local: nodeOf(tlvs.one(Tlv.LocalNode)),
    remote: nodeOf(tlvs.one(Tlv.RemoteNode)),
    link: {
      localId: ids?.readUInt32BE(0),
      remoteId: ids?.readUInt32BE(4),
      localV4: tlvs.address(Tlv.LocalV4, 4),
      remoteV4: tlvs.address(Tlv.RemoteV4, 4),
      localV6: tlvs.address(Tlv.LocalV6, 16),
      remoteV6: tlvs.address(Tlv.RemoteV6, 16),
    },
    prefix: prefixOf(tlvs.one(Tlv.Reachability), type === IPV6_PREFIX ? 16 : 4),
    ospfRouteType: tlvs.number(Tlv.OspfRouteType, 1),
  };
}

/** RFC 9085, 2.1.2: flags and a reserved byte, then for each range its size and a TLV with its first label. */
function rangesOf(value: Buffer | undefined): Srgb[] {
  const ranges: Srgb[] = [];
  for (let at = 2; value && at < value.length; ) {
    const length = at + 7 <= value.length ? value.readUInt16BE(at + 5) : 0;
    if ((length !== 3 && length !== 4) || at + 7 + length > value.length)
      throw new Error(`TLV ${Tlv.SrCapabilities} has a malformed range`);
    ranges.push({ start: value.readUIntBE(at + 7, length), size: value.readUIntBE(at, 3) });
    at += 7 + length;
  }
  return ranges;
}

/** RFC 9085, 2.2.1 and 2.3.1: three bytes hold a label, and four an index. */
function sidOf(value: Buffer): AdvertisedSid {
  const isLabel = value.length === 7;
  return { value: isLabel ? value.readUIntBE(4, 3) & MAX_LABEL : value.readUInt32BE(4), isLabel, flags: value[0] };
}

function srlgsOf(value: Buffer): number[] {
  if (value.length % 4 !== 0) throw new Error(`TLV ${Tlv.Srlgs} has ${value.length} bytes`);
  return Array.from({ length: value.length / 4 }, (_, at) => value.readUInt32BE(4 * at));
}

/** Finds the BGP-LS attribute among a route's path attributes (RFC 4271, 4.3). */
export function parseAttribute(attributes: readonly Buffer[]): Attribute | undefined {
  const bytes = attributes.find((attribute) => attribute[1] === LINK_STATE_ATTRIBUTE);
  if (!bytes) return undefined;
  const tlvs = new Tlvs(bytes.subarray(bytes[0] & EXTENDED_LENGTH ? 4 : 3));
  return {
    name: tlvs.one(Tlv.NodeName)?.toString(),
    isOverloaded: ((tlvs.number(Tlv.NodeFlags, 1) ?? 0) & OVERLOAD) !== 0,
    routerId: tlvs.address(Tlv.RouterId, 4),
    routerIdV6: tlvs.address(Tlv.RouterIdV6, 16),
    isisArea: tlvs.one(Tlv.IsisArea),
    srgb: rangesOf(tlvs.one(Tlv.SrCapabilities)),
    adminGroups: tlvs.number(Tlv.AdminGroups, 4),
    metric: tlvs.number(Tlv.TeMetric, 4),
    igpMetric: tlvs.number(Tlv.IgpMetric, 1, 2, 3),
    bandwidth: tlvs.one(Tlv.Bandwidth, 4)?.readFloatBE(),
    reservable: tlvs.one(Tlv.Reservable, 4)?.readFloatBE(),
    srlgs: tlvs.all(Tlv.Srlgs).flatMap(srlgsOf),
    adjacencySids: tlvs.all(Tlv.AdjacencySid, 7, 8).map(sidOf),
    prefixSids: tlvs.all(Tlv.PrefixSid, 7, 8).map((value) => ({ ...sidOf(value), algorithm: value[1] })),
  };
}
