import { MessageType } from '../model/code-points.ts';
import { PcepError } from '../model/error-codes.ts';
import type {
  Message,
  MonitoringObject,
  OverloadObject,
  PccIdReqObject,
  PceIdObject,
  PcepObject,
  ProcTimeObject,
  RpObject,
} from '../model/objects.ts';
import { faultOf, type Parsed, type ParseOptions, parseUnits, Refusal, refuseUnknown } from './faults.ts';
import { type Draft, inOrder, type Slot, Unclaimed } from './parts.ts';
import {
  buildRequests,
  type MonitoringQuery,
  type ParsedRequests,
  type PreambleDraft,
  parseRequests,
} from './pcreq.ts';
import type { PathRequest } from './request.ts';

/** What one PCE of the chain says about itself (RFC 5886, 3.2). */
export interface PceMetrics {
  pceId: PceIdObject;
  procTime?: ProcTimeObject;
  overload?: OverloadObject;
}

export interface MonitoringAnswer {
  monitoring: MonitoringObject;
  pccId?: PccIdReqObject;
  pces: PceMetrics[];
}

export interface MonitoringReply extends MonitoringAnswer {
  /** The request that a specific reply is about. */
  rp?: RpObject;
  others: PcepObject[];
}

function claimPceMetrics(objects: Unclaimed): PceMetrics[] {
  const pces: PceMetrics[] = [];
  objects.offer((object) => {
    const last = pces.at(-1);
    if (object.kind === 'pce-id') pces.push({ pceId: object });
    else if (last && object.kind === 'proc-time') last.procTime ??= object;
    else if (last && object.kind === 'overload') last.overload ??= object;
    else return false;
    return true;
  });
  return pces;
}

export function claimMonitoringAnswer(objects: Unclaimed): MonitoringAnswer | undefined {
  const monitoring = objects.first('monitoring');
  return monitoring && { monitoring, pccId: objects.first('pcc-id-req'), pces: claimPceMetrics(objects) };
}

export function pceMetricsSlots(pces: readonly PceMetrics[] | undefined): Slot {
  return pces?.map(({ pceId, procTime, overload }) => [pceId, procTime, overload]);
}

/** `query` is absent exactly when the whole message is refused. `items` are the requests of a specific query. */
export function parseMonitoringRequest(message: Message, options: ParseOptions = {}): ParsedRequests {
  const parsed = parseRequests(message, options);
  const refusal = parsed.query ? refuseUnknown(parsed.others, options) : new Refusal(PcepError.MonitoringMissing);
  return refusal ? { items: [], faults: [faultOf(refusal)], sets: [], others: [] } : parsed;
}

export function buildMonitoringRequest(
  preamble: PreambleDraft & { query: Draft<MonitoringQuery> },
  requests: readonly Draft<PathRequest>[] = [],
): Message {
  return { type: MessageType.PCMonReq, objects: buildRequests(requests, preamble).objects };
}

/** Gives one item for each RP, since some PCEs answer for several requests at once, or one if there is no RP. */
export function parseMonitoringReply({ objects }: Message, options: ParseOptions = {}): Parsed<MonitoringReply> {
  const shared: PcepObject[] = [];
  const units: PcepObject[][] = [[]];
  let hasRp = false;
  for (const object of objects) {
    if (object.kind === 'rp' && hasRp) units.push([]);
    hasRp ||= object.kind === 'rp';
    const isShared = object.kind === 'monitoring' || object.kind === 'pcc-id-req';
    if (isShared && !shared.some(({ kind }) => kind === object.kind)) shared.push(object);
    else units[units.length - 1].push(object);
  }
  const parse = (unit: PcepObject[]): MonitoringReply | Refusal => {
    const own = new Unclaimed([...shared, ...unit]);
    const answer = claimMonitoringAnswer(own);
    return answer ? { ...answer, rp: own.first('rp'), others: own.rest() } : new Refusal(PcepError.MonitoringMissing);
  };
  return parseUnits(units, parse, options, undefined);
}

export function buildMonitoringReply({ monitoring, pccId, rp, pces, others }: Draft<MonitoringReply>): Message {
  return { type: MessageType.PCMonRep, objects: inOrder([monitoring, pccId, rp, pceMetricsSlots(pces), others]) };
}
