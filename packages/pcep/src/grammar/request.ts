import { PcepError } from '../model/error-codes.ts';
import { RpFlag } from '../model/flags.ts';
import type {
  AssociationObject,
  BandwidthObject,
  BncObject,
  EndPointsObject,
  LoadBalancingObject,
  LspObject,
  P2mpEndPointsObject,
  PceIdObject,
  PcepObject,
  RouteObject,
  RpObject,
  XroObject,
} from '../model/objects.ts';
import type { PathKeySubobject } from '../model/subobjects.ts';
import { Refusal, refuseRp } from './faults.ts';
import { isRecorded, type RecordedRoute } from './leaf-groups.ts';
import {
  type Attributes,
  attributeSlots,
  claimAttributes,
  type Draft,
  type Slot,
  Unclaimed,
  withFlags,
  withProcessingRule,
} from './parts.ts';
import { refuseP2mpRequest, refuseP2pRequest } from './request-checks.ts';

export interface RequestConstraints extends Attributes {
  lsp?: LspObject;
  associations: AssociationObject[];
  loadBalancing?: LoadBalancingObject;
  xro?: XroObject;
  /** The PCEs to pass through (RFC 7334, 7.5). */
  pceIds: PceIdObject[];
  /** Whatever has no field, a repeat of a single object included, in wire order. Sent last. */
  others: PcepObject[];
}

export interface P2pRequest extends RequestConstraints {
  kind: 'p2p';
  rp: RpObject;
  endPoints: EndPointsObject;
  rro?: RouteObject<'rro'>;
  existingBandwidth?: BandwidthObject;
}

/** Leaves of one type, with the routes that they have now (RFC 8306, 3.4). */
export interface RequestedLeaves {
  endPoints: P2mpEndPointsObject;
  routes: RecordedRoute[];
  existingBandwidth?: BandwidthObject;
}

export interface P2mpRequest extends RequestConstraints {
  kind: 'p2mp';
  rp: RpObject;
  groups: RequestedLeaves[];
  bnc?: BncObject;
}

/** RFC 5520, 3.2. */
export interface KeyExpansionRequest {
  kind: 'key-expansion';
  rp: RpObject;
  pathKey: PathKeySubobject;
  others: PcepObject[];
}

export type PathRequest = P2pRequest | P2mpRequest | KeyExpansionRequest;

/** Claims last, because it takes what is left. */
function claimConstraints(objects: Unclaimed): RequestConstraints {
  return Object.assign(claimAttributes(objects), {
    lsp: objects.first('lsp'),
    associations: objects.all('association'),
    loadBalancing: objects.first('load-balancing'),
    xro: objects.first('xro'),
    pceIds: objects.all('pce-id'),
    others: objects.rest(),
  });
}

function parseP2p(rp: RpObject, objects: Unclaimed): P2pRequest | Refusal {
  const endPoints = objects.first('end-points');
  if (!endPoints) {
    return objects.first('p2mp-end-points')
      ? new Refusal(PcepError.InconsistentEndPoints, 'they are P2MP, but the N flag of the RP is clear')
      : new Refusal(PcepError.EndPointsMissing);
  }
  const rro = objects.first('rro');
  const existingBandwidth = objects.first('bandwidth', ({ existing }) => existing === true);
  const request: P2pRequest = { kind: 'p2p', rp, endPoints, rro, existingBandwidth, ...claimConstraints(objects) };
  return refuseP2pRequest(request) ?? request;
}

function parseP2mp(rp: RpObject, objects: Unclaimed): P2mpRequest | Refusal {
  const groups: RequestedLeaves[] = [];
  objects.offer((object) => {
    const last = groups.at(-1);
    if (object.kind === 'p2mp-end-points') groups.push({ endPoints: object, routes: [] });
    else if (last && isRecorded(object)) last.routes.push(object);
    else if (last && object.kind === 'bandwidth' && object.existing) last.existingBandwidth ??= object;
    else return false;
    return true;
  });
  const request: P2mpRequest = { kind: 'p2mp', rp, groups, bnc: objects.first('bnc'), ...claimConstraints(objects) };
  return refuseP2mpRequest(request) ?? request;
}

export function parseRequest(rp: RpObject, following: readonly PcepObject[]): PathRequest | Refusal {
  const refusal = refuseRp(rp);
  if (refusal) return refusal;
  const objects = new Unclaimed(following);
  const keys = rp.flags & RpFlag.PathKey ? objects.first('path-key') : undefined;
  if (!keys) return rp.flags & RpFlag.P2mp ? parseP2mp(rp, objects) : parseP2p(rp, objects);
  const [pathKey] = keys.subobjects;
  if (pathKey?.kind !== 'path-key') return new Refusal(PcepError.MalformedObject, 'the PATH-KEY object holds no key');
  return { kind: 'key-expansion', rp, pathKey, others: objects.rest() };
}

const KIND_FLAGS = { p2p: 0, p2mp: RpFlag.P2mp, 'key-expansion': RpFlag.PathKey } as const;

function existing(bandwidth: BandwidthObject | undefined): Slot {
  return bandwidth && { ...bandwidth, existing: true };
}

export function requestSlots(request: Draft<PathRequest>): Slot {
  const rp = withProcessingRule(withFlags(request.rp, RpFlag.P2mp | RpFlag.PathKey, KIND_FLAGS[request.kind]));
  if (request.kind === 'key-expansion') {
    return [rp, { kind: 'path-key', subobjects: [request.pathKey], processingRule: true }, request.others];
  }
  const { lsp, associations, loadBalancing, xro, pceIds, others } = request;
  if (request.kind === 'p2mp') {
    const groups = request.groups?.map((group) => [
      withProcessingRule(group.endPoints),
      group.routes,
      existing(group.existingBandwidth),
    ]);
    return [rp, groups, lsp, attributeSlots(request), request.bnc, associations, loadBalancing, xro, pceIds, others];
  }
  return [
    [rp, withProcessingRule(request.endPoints), lsp],
    [request.lspa, request.bandwidth, request.utilisations, request.metrics, request.of, associations],
    [request.rro, existing(request.existingBandwidth), request.iros, loadBalancing, xro, pceIds, others],
  ];
}
