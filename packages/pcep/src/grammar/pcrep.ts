import { MessageType } from '../model/code-points.ts';
import { PcepError } from '../model/error-codes.ts';
import { RpFlag } from '../model/flags.ts';
import type {
  AssociationObject,
  LspObject,
  Message,
  NoPathObject,
  PcepObject,
  RouteObject,
  RpObject,
} from '../model/objects.ts';
import { splitUnits } from '../model/units.ts';
import { isHeadless, type Parsed, type ParseOptions, parseUnits, type Refusal, refuseRp } from './faults.ts';
import { claimLeafGroups, isExplicit, type LeafGroup, leafGroupSlots } from './leaf-groups.ts';
import { claimMonitoringAnswer, type MonitoringAnswer, pceMetricsSlots } from './monitoring.ts';
import {
  type Attributes,
  attributeSlots,
  claimAttributes,
  type Draft,
  inOrder,
  type Slot,
  splitAt,
  Unclaimed,
  withFlags,
  withProcessingRule,
} from './parts.ts';

interface ResponseCommon {
  rp: RpObject;
  lsp?: LspObject;
  noPath?: NoPathObject;
  associations: AssociationObject[];
  /** The answer to in-band monitoring (RFC 5886, 3.2). */
  monitored?: MonitoringAnswer;
  /** Whatever has no field, wherever it stood, in wire order. Sent last. */
  others: PcepObject[];
}

export interface ComputedPath extends Attributes {
  ero: RouteObject<'ero'>;
}

/** Also answers a key expansion. Its own attributes are those before the first ERO, such as unmet constraints. */
export interface P2pResponse extends ResponseCommon, Attributes {
  kind: 'p2p';
  paths: ComputedPath[];
}

/** On partial success it has routes, `noPath` and `unreachable` together (RFC 8306, 3.14). */
export interface P2mpResponse extends ResponseCommon, Attributes {
  kind: 'p2mp';
  groups: LeafGroup[];
  /** The addresses of every UNREACH-DESTINATION object. */
  unreachable: string[];
}

export type PathResponse = P2pResponse | P2mpResponse;

const ONLY_P2MP: readonly string[] = ['p2mp-end-points', 'sero', 'unreach-destination'];

function parseResponse(unit: PcepObject[]): PathResponse | Refusal {
  const rp = unit[0] as RpObject;
  const refusal = refuseRp(rp);
  if (refusal) return refusal;
  const objects = new Unclaimed(unit.slice(1));
  const common = {
    rp,
    lsp: objects.first('lsp'),
    noPath: objects.first('no-path'),
    associations: objects.all('association'),
    monitored: claimMonitoringAnswer(objects),
  };
  if (rp.flags & RpFlag.P2mp || unit.some(({ kind }) => ONLY_P2MP.includes(kind))) {
    const groups = claimLeafGroups(objects, isExplicit);
    const unreachable = objects.all('unreach-destination').flatMap((object) => object.destinations);
    return { kind: 'p2mp', groups, unreachable, ...common, ...claimAttributes(objects), others: objects.rest() };
  }
  const { before, runs } = splitAt(objects.rest(), 'ero');
  const paths = runs.map(({ lead, following }) => ({ ero: lead, ...claimAttributes(following) }));
  const attributes = claimAttributes(before);
  const others = inOrder([before.rest(), runs.map(({ following }) => following.rest())]);
  return { kind: 'p2p', paths, ...common, ...attributes, others };
}

/** Parses a PCRep, after reassembly. */
export function parseResponses(message: Message, options: ParseOptions = {}): Parsed<PathResponse> {
  const { preamble, units } = splitUnits(message);
  return parseUnits(units, parseResponse, options, isHeadless(preamble, units) ? PcepError.RpMissing : undefined);
}

/** One object holds addresses of one family. */
function unreachableSlots(addresses: readonly string[] = []): Slot {
  return [false, true].map((ipv6): Slot => {
    const destinations = addresses.filter((address) => address.includes(':') === ipv6);
    return destinations.length > 0 ? { kind: 'unreach-destination', destinations } : undefined;
  });
}

function responseSlots(response: Draft<PathResponse>): Slot {
  const { lsp, noPath, associations, monitored } = response;
  const rp = withFlags(response.rp, RpFlag.P2mp, response.kind === 'p2mp' ? RpFlag.P2mp : 0);
  const attributes = [associations, attributeSlots(response)];
  const body: Slot =
    response.kind === 'p2mp'
      ? [response.groups?.map(leafGroupSlots), lsp, noPath, unreachableSlots(response.unreachable), attributes]
      : [lsp, noPath, attributes, response.paths?.map((path) => [path.ero, attributeSlots(path)])];
  const head = [withProcessingRule(rp), monitored?.monitoring, monitored?.pccId];
  return [head, body, pceMetricsSlots(monitored?.pces), response.others];
}

/** Sets the RP's P flag, and its N flag by the response's kind. */
export function buildResponses(responses: readonly Draft<PathResponse>[]): Message {
  return { type: MessageType.PCRep, objects: inOrder(responses.map(responseSlots)) };
}
