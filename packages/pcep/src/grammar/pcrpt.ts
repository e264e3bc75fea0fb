import { MessageType, OperationalState, PathSetupType } from '../model/code-points.ts';
import { PcepError } from '../model/error-codes.ts';
import { LSP_OPERATIONAL_SHIFT, LspFlag, S2lsFlag } from '../model/flags.ts';
import type {
  BandwidthObject,
  LspObject,
  Message,
  MetricObject,
  PcepObject,
  RouteObject,
  SrpObject,
} from '../model/objects.ts';
import { findTlv } from '../model/tlvs.ts';
import { splitUnits } from '../model/units.ts';
import { isHeadless, type Parsed, type ParseOptions, parseUnits, Refusal } from './faults.ts';
import {
  claimLeafGroups,
  type ExplicitRoute,
  isExplicit,
  isRecorded,
  type LeafGroup,
  type RecordedRoute,
  refuseLeafTypes,
} from './leaf-groups.ts';
import { attributeSlots, type Draft, emptyEro, inOrder, type Slot, Unclaimed } from './parts.ts';
import { hasSegments, refuseSrRro } from './segments.ts';
import { claimDetails, intendedSlots, type LspDetails, withKind, withoutPlaceholder } from './stateful.ts';

interface ReportHead {
  srp?: SrpObject;
  lsp: LspObject;
}

/** What was signalled, where the other attributes are what is intended (RFC 8231, 6.1). */
interface ActualValues {
  actualBandwidth?: BandwidthObject;
  /** Sent only with a recorded route, since only their place before it marks them as actual. */
  actualMetrics: MetricObject[];
}

export interface P2pReport extends ReportHead, ActualValues, LspDetails {
  kind: 'p2p';
  ero: RouteObject<'ero'>;
  rro?: RouteObject<'rro'>;
}

export interface P2mpReport extends ReportHead, ActualValues, LspDetails {
  kind: 'p2mp';
  intended: LeafGroup[];
  /** Its S2LS objects outrank those of `intended` (RFC 8623, 6.1). */
  actual: LeafGroup<RecordedRoute>[];
}

/** Any report with PLSP-ID 0: routers differ in what else they put in it. */
export interface EndOfSync extends ReportHead {
  kind: 'end-of-sync';
  others: PcepObject[];
}

export type LspReport = P2pReport | P2mpReport | EndOfSync;

function claimActualValues(objects: Unclaimed, firstRecorded: number): ActualValues {
  const isActual = (_: PcepObject, index: number): boolean => index < firstRecorded;
  return {
    actualBandwidth:
      objects.first('bandwidth', ({ existing }) => existing === true) ?? objects.first('bandwidth', isActual),
    actualMetrics: objects.all('metric', isActual),
  };
}

/** Only RSVP-TE has these identifiers (RFC 8231, 7.3.1). Older routers show SR by nothing but the route. */
function lacksIdentifiers({ srp, lsp }: ReportHead, ero: RouteObject<'ero'>): boolean {
  const setupType = findTlv(srp?.tlvs ?? [], 'path-setup-type')?.pathSetupType ?? PathSetupType.RsvpTe;
  return setupType === PathSetupType.RsvpTe && !hasSegments(ero) && !findTlv(lsp.tlvs, 'lsp-identifiers');
}

function parseP2p(head: ReportHead & ActualValues, objects: Unclaimed): P2pReport | Refusal {
  const which = `PLSP-ID ${head.lsp.plspId}`;
  // Refusing a removal for want of a route would keep the LSP for ever.
  const ero = objects.first('ero') ?? (head.lsp.flags & LspFlag.Remove ? emptyEro() : undefined);
  if (!ero) return new Refusal(PcepError.EroMissing, which);
  if (lacksIdentifiers(head, ero)) return new Refusal(PcepError.LspIdentifiersMissing, which);
  const rro = objects.first('rro');
  return refuseSrRro(rro) ?? { kind: 'p2p', ...head, ero, rro, ...claimDetails(objects) };
}

type ReportedGroup = LeafGroup<ExplicitRoute | RecordedRoute>;

const isReported = (object: PcepObject): object is ExplicitRoute | RecordedRoute =>
  isExplicit(object) || isRecorded(object);

/** RFC 8623, 6.1 and 7.2. */
function refuseLeafStates(lsp: LspObject, groups: readonly ReportedGroup[]): Refusal | undefined {
  const which = `PLSP-ID ${lsp.plspId}`;
  const states = groups.flatMap(({ s2ls }) => (s2ls ? [s2ls.flags & S2lsFlag.Operational] : []));
  if (states.length === 0) return new Refusal(PcepError.S2lsMissing, which);
  const down = (lsp.flags & LspFlag.Operational) >> LSP_OPERATIONAL_SHIFT === OperationalState.Down;
  const leafUp = states.includes(OperationalState.Up) || states.includes(OperationalState.Active);
  return down && leafUp ? new Refusal(PcepError.OperationalStateMismatch, which) : undefined;
}

function parseP2mp(head: ReportHead & ActualValues, objects: Unclaimed): P2mpReport | Refusal {
  const { lsp } = head;
  if (!findTlv(lsp.tlvs, 'p2mp-lsp-identifiers')) {
    return new Refusal(PcepError.P2mpLspIdentifiersMissing, `PLSP-ID ${lsp.plspId}`);
  }
  const groups = claimLeafGroups(objects, isReported);
  const refusal = lsp.flags & LspFlag.Remove ? undefined : (refuseLeafTypes(groups) ?? refuseLeafStates(lsp, groups));
  if (refusal) return refusal;
  const intended: LeafGroup[] = [];
  const actual: LeafGroup<RecordedRoute>[] = [];
  for (const group of groups) {
    const explicit = group.routes.filter(isExplicit);
    const recorded = group.routes.filter(isRecorded);
    if (recorded.length > 0) actual.push(withoutPlaceholder({ ...group, routes: recorded }));
    if (explicit.length > 0 || recorded.length === 0) intended.push(withoutPlaceholder({ ...group, routes: explicit }));
  }
  return { kind: 'p2mp', ...head, intended, actual, ...claimDetails(objects) };
}

function parseReport(unit: PcepObject[]): LspReport | Refusal {
  const objects = new Unclaimed(unit);
  const srp = objects.first('srp');
  const lsp = objects.first('lsp');
  if (!lsp) return new Refusal(PcepError.LspMissing);
  if (lsp.plspId === 0) {
    objects.first('ero');
    return { kind: 'end-of-sync', srp, lsp, others: objects.rest() };
  }
  const head = { srp, lsp, ...claimActualValues(objects, unit.findIndex(isRecorded)) };
  return lsp.flags & LspFlag.P2mp ? parseP2mp(head, objects) : parseP2p(head, objects);
}

/** Parses a PCRpt, after reassembly. */
export function parseReports(message: Message, options: ParseOptions = {}): Parsed<LspReport> {
  const { preamble, units } = splitUnits(message);
  return parseUnits(units, parseReport, options, isHeadless(preamble, units) ? PcepError.LspMissing : undefined);
}

function actualSlots({ actualBandwidth, actualMetrics }: Draft<ActualValues>, recorded: Slot): Slot {
  if (recorded) return [actualBandwidth, actualMetrics, recorded];
  return actualBandwidth && { ...actualBandwidth, existing: true };
}

/** Without an RRO the group would read as an intended one. */
function recordedSlots({ endPoints, s2ls, routes }: Draft<LeafGroup<RecordedRoute>>): Slot {
  return [endPoints, s2ls, routes?.length ? routes : { kind: 'rro', subobjects: [] }];
}

function reportSlots(report: Draft<LspReport>): Slot {
  if (report.kind === 'end-of-sync') return [report.srp, report.lsp, emptyEro(), report.others];
  const routes: Slot =
    report.kind === 'p2p'
      ? [report.ero, actualSlots(report, report.rro)]
      : [
          intendedSlots(report.intended),
          actualSlots(report, report.actual?.length ? report.actual.map(recordedSlots) : undefined),
        ];
  const head = [report.srp, withKind(report.lsp, report.kind)];
  return [head, report.associations, routes, attributeSlots(report), report.others];
}

/** Sets the LSP object's N flag by the report's kind. */
export function buildReports(reports: readonly Draft<LspReport>[]): Message {
  return { type: MessageType.PCRpt, objects: inOrder(reports.map(reportSlots)) };
}
