/** What the numbers in a message are called. */

import * as codes from '../model/code-points.ts';
import { type ErrorCode, sameCode } from '../model/error-codes.ts';
import { describeError } from '../model/error-words.ts';
import * as flags from '../model/flags.ts';
import type { ObjectKind, PcepObject } from '../model/objects.ts';
import type { Subobject } from '../model/subobjects.ts';
import type { Tlv } from '../model/tlvs.ts';

export type Part = PcepObject | Tlv | Subobject;
/** Kinds repeat between these: `vendor`, `path-key` and `opaque`. */
export type Family = 'objects' | 'tlvs' | 'subobjects';

type Registry = Readonly<Record<string, number>>;
type Registries<Kind extends string> = Partial<Record<Kind, Readonly<Record<string, Registry>>>>;

const OBJECT_REGISTRIES: Registries<ObjectKind> = {
  rp: { flags: flags.RpFlag },
  'no-path': { nature: codes.NoPathNature, flags: flags.NoPathFlag },
  'p2mp-end-points': { leafType: codes.LeafType },
  metric: { flags: flags.MetricFlag, metricType: codes.MetricType },
  lspa: { flags: flags.LspaFlag },
  svec: { flags: flags.SvecFlag },
  close: { reason: codes.CloseReason },
  xro: { flags: flags.XroFlag },
  monitoring: { flags: flags.MonitoringFlag },
  of: { code: codes.OfCode },
  'proc-time': { flags: flags.ProcTimeFlag },
  lsp: { flags: flags.LspFlag },
  srp: { flags: flags.SrpFlag },
  bu: { utilisationType: codes.UtilisationType },
  association: { flags: flags.AssociationFlag, associationType: codes.AssociationType },
  s2ls: { flags: flags.S2lsFlag },
  cci: { flags: flags.CciFlag },
};

const TLV_REGISTRIES: Registries<Tlv['kind']> = {
  'no-path-vector': { flags: flags.NoPathVector },
  'of-list': { codes: codes.OfCode },
  'h-pce-capability': { flags: flags.HpceCapabilityFlag },
  'domain-id': { domainType: codes.DomainType },
  'h-pce-flag': { flags: flags.HpceFlag },
  'stateful-capability': { flags: flags.StatefulFlag },
  'lsp-error-code': { code: codes.LspErrorCode },
  'sr-capability': { flags: flags.SrCapabilityFlag },
  'path-setup-type': { pathSetupType: codes.PathSetupType },
  'path-setup-type-capability': { pathSetupTypes: codes.PathSetupType },
  'association-type-list': { associationTypes: codes.AssociationType },
  'path-protection': { protectionType: codes.ProtectionType, flags: flags.ProtectionFlag },
  'disjointness-configuration': { flags: flags.DisjointnessFlag },
  'disjointness-status': { flags: flags.DisjointnessFlag },
  bidirectional: { flags: flags.BidirectionalFlag },
  'te-path-binding': { flags: flags.BindingFlag },
};

const SUBOBJECT_REGISTRIES: Registries<Subobject['kind']> = {
  prefix: { flags: flags.RroFlag, attribute: codes.XroAttribute },
  unnumbered: { flags: flags.RroFlag, attribute: codes.XroAttribute },
  label: { flags: flags.LabelFlag },
  sr: { naiType: codes.NaiType, flags: flags.SrFlag },
};

const REGISTRIES: Record<Family, Registries<string>> = {
  objects: OBJECT_REGISTRIES,
  tlvs: TLV_REGISTRIES,
  subobjects: SUBOBJECT_REGISTRIES,
};

/** Where the RFC's name is not the kind in capitals. */
const TITLES: Record<Family, Partial<Record<Part['kind'], string>>> = {
  objects: {
    'p2mp-end-points': 'P2MP END-POINTS',
    error: 'PCEP-ERROR',
    vendor: 'VENDOR-INFORMATION',
    opaque: 'unknown object',
  },
  tlvs: {
    vendor: 'VENDOR-INFORMATION',
    'stateful-capability': 'STATEFUL-PCE-CAPABILITY',
    'sr-capability': 'SR-PCE-CAPABILITY',
    'association-range': 'OP-CONF-ASSOC-RANGE',
    'association-type-list': 'ASSOC-TYPE-LIST',
    opaque: 'unknown',
  },
  subobjects: {
    prefix: 'prefix',
    label: 'label',
    unnumbered: 'unnumbered interface',
    'two-byte-as': '2-byte AS',
    'ospf-area': 'OSPF area',
    'isis-area': 'IS-IS area',
    'path-key': 'path key',
    opaque: 'unknown subobject',
  },
};

const CAPITALS = /\b(as|brpc|db|igp|ip|lsp|mpls|msd|nai|ospf|p2mp|pcc|pce|pcecc|plsp|rsvp|sid|sr|srlg|srp|te|vspt)\b/g;
const SPELLINGS: Record<string, string | undefined> = {
  SupplyOf: 'supply OF',
  IsisArea: 'IS-IS area',
  Srv6: 'SRv6',
  RsvpTe: 'RSVP-TE',
  SrMpls: 'SR-MPLS',
  OneToN: '1:N',
  DeadTimer: 'DeadTimer',
  maxLsps: 'max LSPs',
  cType: 'C-Type',
  ccId: 'CC-ID',
  plspId: 'PLSP-ID',
  srpId: 'SRP-ID',
};

/** `BrpcChainUnavailable` becomes "BRPC chain unavailable". */
export function inWords(identifier: string): string {
  if (identifier === identifier.toUpperCase()) return identifier;
  const words = identifier.replace(/(?<=.)(?=[A-Z])/g, ' ').toLowerCase();
  return SPELLINGS[identifier] ?? words.replace(CAPITALS, (word) => word.toUpperCase()).replace(/^ipv/, 'IPv');
}

function keyOf(registry: Registry, value: number): string | undefined {
  return Object.keys(registry).find((key) => registry[key] === value);
}

const nameIn = (registry: Registry, value: number): string => inWords(keyOf(registry, value) ?? 'unknown');

function flagNames(registry: Registry, word: number): string[] {
  const names: string[] = [];
  let unknown = word;
  for (const [key, mask] of Object.entries(registry)) {
    const lowestBit = mask & -mask;
    const value = (word & mask) / lowestBit;
    if (key === 'Operational') names.push(`state ${nameIn(codes.OperationalState, value)}`);
    else if (value !== 0) names.push(mask === lowestBit ? inWords(key) : `${inWords(key)} ${value}`);
    unknown &= ~mask;
  }
  return unknown === 0 ? names : [...names, `unknown 0x${(unknown >>> 0).toString(16)}`];
}

export function messageTypeName(type: number): string {
  return keyOf(codes.MessageType, type) ?? 'unknown';
}

export function titleOf(family: Family, { kind }: Part): string {
  return TITLES[family][kind] ?? kind.toUpperCase();
}

/** One name for a code point, and a list for a flag word or a list of code points. Undefined for any other field. */
export function namesOf(family: Family, { kind }: Part, field: string, value: unknown): string | string[] | undefined {
  const registry = REGISTRIES[family][kind]?.[field];
  if (registry && Array.isArray(value)) return value.map((code: number) => nameIn(registry, code));
  if (!registry || typeof value !== 'number') return undefined;
  return field === 'flags' ? flagNames(registry, value) : nameIn(registry, value);
}

function describeNotification(code: ErrorCode): string {
  const name = Object.entries(codes.Notification).find(([, known]) => sameCode(known, code))?.[0];
  return `${name ? inWords(name) : 'unknown notification'} (${code.type}/${code.value})`;
}

/** The words for an object whose type and value have a meaning only together. */
export function meaningOf(part: Part): string | undefined {
  if (part.kind === 'error') return describeError(part);
  return part.kind === 'notification' ? describeNotification(part) : undefined;
}

export function toHex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');
}
