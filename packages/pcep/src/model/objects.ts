import type { Subobject } from './subobjects.ts';
import type { Tlv } from './tlvs.ts';

/** The decoder leaves out a flag that is clear. */
export interface ObjectHeader {
  /** P: the receiver must take the object into account. */
  processingRule?: boolean;
  /** I: the PCE ignored this optional object. */
  ignored?: boolean;
}

/** The objects that hold nothing but subobjects. */
export type RouteKind = 'ero' | 'sero' | 'rro' | 'srro' | 'iro' | 'path-key';

export type RouteObject<Kinds extends RouteKind = RouteKind> = {
  [Kind in Kinds]: ObjectHeader & { kind: Kind; subobjects: Subobject[] };
}[Kinds];

export interface OpenObject extends ObjectHeader {
  kind: 'open';
  keepalive: number;
  deadTimer: number;
  sessionId: number;
  tlvs: Tlv[];
}

export interface RpObject extends ObjectHeader {
  kind: 'rp';
  flags: number;
  requestId: number;
  tlvs: Tlv[];
}

export interface NoPathObject extends ObjectHeader {
  kind: 'no-path';
  nature: number;
  flags: number;
  tlvs: Tlv[];
}

export interface EndPointsObject extends ObjectHeader {
  kind: 'end-points';
  source: string;
  destination: string;
}

export interface P2mpEndPointsObject extends ObjectHeader {
  kind: 'p2mp-end-points';
  leafType: number;
  source: string;
  destinations: string[];
}

export interface BandwidthObject extends ObjectHeader {
  kind: 'bandwidth';
  bytesPerSecond: number;
  /** Object type 2: what the existing LSP holds. */
  existing?: boolean;
}

export interface MetricObject extends ObjectHeader {
  kind: 'metric';
  flags: number;
  metricType: number;
  value: number;
}

export interface LspaObject extends ObjectHeader {
  kind: 'lspa';
  excludeAny: number;
  includeAny: number;
  includeAll: number;
  setupPriority: number;
  holdingPriority: number;
  flags: number;
  tlvs: Tlv[];
}

export interface SvecObject extends ObjectHeader {
  kind: 'svec';
  flags: number;
  requestIds: number[];
}

export interface NotificationObject extends ObjectHeader {
  kind: 'notification';
  type: number;
  value: number;
  tlvs: Tlv[];
}

export interface ErrorObject extends ObjectHeader {
  kind: 'error';
  type: number;
  value: number;
  tlvs: Tlv[];
}

export interface LoadBalancingObject extends ObjectHeader {
  kind: 'load-balancing';
  maxLsps: number;
  minBytesPerSecond: number;
}

export interface CloseObject extends ObjectHeader {
  kind: 'close';
  reason: number;
  tlvs: Tlv[];
}

export interface XroObject extends ObjectHeader {
  kind: 'xro';
  flags: number;
  subobjects: Subobject[];
}

export interface MonitoringObject extends ObjectHeader {
  kind: 'monitoring';
  flags: number;
  monitoringId: number;
  tlvs: Tlv[];
}

export interface PccIdReqObject extends ObjectHeader {
  kind: 'pcc-id-req';
  address: string;
}

export interface PceIdObject extends ObjectHeader {
  kind: 'pce-id';
  address: string;
}

export interface OfObject extends ObjectHeader {
  kind: 'of';
  code: number;
  tlvs: Tlv[];
}

export interface ProcTimeObject extends ObjectHeader {
  kind: 'proc-time';
  flags: number;
  currentMs: number;
  minMs: number;
  maxMs: number;
  averageMs: number;
  varianceMs: number;
}

export interface OverloadObject extends ObjectHeader {
  kind: 'overload';
  seconds: number;
}

export interface UnreachDestinationObject extends ObjectHeader {
  kind: 'unreach-destination';
  destinations: string[];
}

export interface BncObject extends ObjectHeader {
  kind: 'bnc';
  /** Object type 1 lists the nodes that may branch, type 2 those that may not. */
  mayBranch: boolean;
  subobjects: Subobject[];
}

export interface LspObject extends ObjectHeader {
  kind: 'lsp';
  plspId: number;
  flags: number;
  tlvs: Tlv[];
}

export interface SrpObject extends ObjectHeader {
  kind: 'srp';
  flags: number;
  srpId: number;
  tlvs: Tlv[];
}

export interface VendorObject extends ObjectHeader {
  kind: 'vendor';
  enterprise: number;
  /** A multiple of four bytes. */
  data: Uint8Array;
}

export interface BuObject extends ObjectHeader {
  kind: 'bu';
  utilisationType: number;
  percent: number;
}

export interface AssociationObject extends ObjectHeader {
  kind: 'association';
  flags: number;
  associationType: number;
  associationId: number;
  source: string;
  tlvs: Tlv[];
}

export interface S2lsObject extends ObjectHeader {
  kind: 's2ls';
  flags: number;
  tlvs: Tlv[];
}

export interface CciObject extends ObjectHeader {
  kind: 'cci';
  ccId: number;
  flags: number;
  label: number;
  tlvs: Tlv[];
}

export interface OpaqueObject extends ObjectHeader {
  kind: 'opaque';
  objectClass: number;
  objectType: number;
  /** A multiple of four bytes. */
  body: Uint8Array;
}

export type PcepObject =
  | RouteObject
  | OpenObject
  | RpObject
  | NoPathObject
  | EndPointsObject
  | P2mpEndPointsObject
  | BandwidthObject
  | MetricObject
  | LspaObject
  | SvecObject
  | NotificationObject
  | ErrorObject
  | LoadBalancingObject
  | CloseObject
  | XroObject
  | MonitoringObject
  | PccIdReqObject
  | PceIdObject
  | OfObject
  | ProcTimeObject
  | OverloadObject
  | UnreachDestinationObject
  | BncObject
  | LspObject
  | SrpObject
  | VendorObject
  | BuObject
  | AssociationObject
  | S2lsObject
  | CciObject
  | OpaqueObject;

export type ObjectKind = PcepObject['kind'];
export type ObjectOf<Kind extends ObjectKind> = Extract<PcepObject, { kind: Kind }>;

export interface Message {
  /** A MessageType, or a type that this codec does not know. */
  type: number;
  /** In wire order. */
  objects: PcepObject[];
  /** Only for an unknown type, whose bytes after the header stay opaque and whose `objects` are empty. */
  body?: Uint8Array;
}

export function findObject<Kind extends ObjectKind>(
  objects: readonly PcepObject[],
  kind: Kind,
): ObjectOf<Kind> | undefined {
  return objects.find((object): object is ObjectOf<Kind> => object.kind === kind);
}

export function filterObjects<Kind extends ObjectKind>(objects: readonly PcepObject[], kind: Kind): ObjectOf<Kind>[] {
  return objects.filter((object): object is ObjectOf<Kind> => object.kind === kind);
}
