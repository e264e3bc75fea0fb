import { MessageType } from '../model/code-points.ts';
import { PcepError } from '../model/error-codes.ts';
import type {
  Message,
  MetricObject,
  MonitoringObject,
  OfObject,
  PccIdReqObject,
  PceIdObject,
  PcepObject,
  RpObject,
  SvecObject,
} from '../model/objects.ts';
import { splitUnits } from '../model/units.ts';
import { type Parsed, type ParseOptions, parseUnits, type Refusal, refuseUnknown } from './faults.ts';
import { type Draft, inOrder, type Slot, splitAt } from './parts.ts';
import { type PathRequest, parseRequest, requestSlots } from './request.ts';

/** Requests to be computed together, and what applies to them as a whole (RFC 5541, 3.2). */
export interface SynchronisedSet {
  svec: SvecObject;
  of?: OfObject;
  metrics: MetricObject[];
  others: PcepObject[];
}

/** RFC 5886, 3.1. */
export interface MonitoringQuery {
  monitoring: MonitoringObject;
  pccId?: PccIdReqObject;
  pceIds: PceIdObject[];
}

/** What precedes the requests of a message. */
export interface RequestPreamble {
  query?: MonitoringQuery;
  sets: SynchronisedSet[];
  others: PcepObject[];
}

export type ParsedRequests = Parsed<PathRequest> & RequestPreamble;

export type PreambleDraft = Draft<Omit<RequestPreamble, 'query'>> & { query?: Draft<MonitoringQuery> };

function parsePreamble(objects: readonly PcepObject[]): RequestPreamble & { chain: PceIdObject[] } {
  const { before, runs } = splitAt(objects, 'svec');
  const sets = runs.map(({ lead, following }) => ({
    svec: lead,
    of: following.first('of'),
    metrics: following.all('metric'),
    others: following.rest(),
  }));
  const monitoring = before.first('monitoring');
  const pceIds = before.all('pce-id');
  const query = monitoring && { monitoring, pccId: before.first('pcc-id-req'), pceIds };
  return { query, sets, others: before.rest(), chain: query ? [] : pceIds };
}

/** An unknown object that must be processed spoils the requests of its set. */
function refusalsById(sets: readonly SynchronisedSet[], options: ParseOptions): Map<number, Refusal> {
  const refusals = new Map<number, Refusal>();
  for (const { svec, others } of sets) {
    const refusal = refuseUnknown(others, options);
    if (refusal) for (const id of svec.requestIds) refusals.set(id, refusal);
  }
  return refusals;
}

const OF_A_REQUEST: readonly string[] = ['end-points', 'p2mp-end-points', 'path-key'];

/** Parses a PCReq, or the requests of a PCMonReq, after reassembly. */
export function parseRequests(message: Message, options: ParseOptions = {}): ParsedRequests {
  const { preamble, units } = splitUnits(message);
  const { query, sets, others, chain } = parsePreamble(preamble);
  const forAll = refuseUnknown(others, options);
  const byId = refusalsById(sets, options);
  const parse = ([head, ...following]: PcepObject[]): PathRequest | Refusal => {
    const rp = head as RpObject;
    // Without MONITORING, PCE-ID objects in front can only name the chain of the requests that name none.
    const inherits = chain.length > 0 && !following.some(({ kind }) => kind === 'pce-id');
    return forAll ?? byId.get(rp.requestId) ?? parseRequest(rp, inherits ? [...following, ...chain] : following);
  };
  const lacksRp =
    (units.length === 0 && message.type === MessageType.PCReq) ||
    preamble.some(({ kind }) => OF_A_REQUEST.includes(kind));
  const { items, faults } = parseUnits(units, parse, options, lacksRp ? PcepError.RpMissing : undefined);
  return { items, faults, query, sets, others };
}

/** Sets the flags that the grammar dictates: P in the RP and END-POINTS, and the RP's N or path-key bit. */
export function buildRequests(requests: readonly Draft<PathRequest>[], preamble: PreambleDraft = {}): Message {
  const { query, sets, others } = preamble;
  const slots: Slot[] = [
    [query?.monitoring, query?.pccId, query?.pceIds, others],
    sets?.map((set) => [set.svec, set.of, set.metrics, set.others]),
    requests.map(requestSlots),
  ];
  return { type: MessageType.PCReq, objects: inOrder(slots) };
}
