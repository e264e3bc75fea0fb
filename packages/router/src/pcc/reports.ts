import {
  type AssociationObject,
  compressTree,
  type Draft,
  type LeafGroup,
  LeafType,
  LSP_OPERATIONAL_SHIFT,
  LspErrorCode,
  LspFlag,
  type LspReport,
  OperationalState,
  type SrpObject,
  type Tlv,
  writeFlagsTlv,
} from '@hpce/pcep';
import type { LeafState } from '../head/instance.ts';
import { isIpv6 } from '../route.ts';
import { encodeErrorSpec } from '../rsvp/encode.ts';
import { type ErrorSpec, inFamilyOf, type RsvpSession } from '../rsvp/message.ts';
import type { Intent } from './intent.ts';

const STATES = { up: OperationalState.Up, down: OperationalState.Down, 'going-up': OperationalState.GoingUp } as const;

/** One instance of an LSP, as it is reported. */
export interface Status {
  readonly lspId: number;
  readonly intent: Intent;
  readonly state: LeafState;
  /** Of a tree. Where it is absent, each leaf has the LSP's state. */
  readonly leaves?: ReadonlyMap<string, LeafState>;
  readonly error?: ErrorSpec;
}

export interface Subject {
  readonly plspId: number;
  readonly name: string;
  readonly session: RsvpSession;
  readonly isInitiated: boolean;
}

export interface ReportOptions {
  readonly srp?: SrpObject;
  /** More LspFlags. */
  readonly flags?: number;
  readonly associations: AssociationObject[];
  /** The type of the signalling TLV, if the PCE knows it. */
  readonly signallingTlv?: number;
  /** Zero identifiers stand for every instance (RFC 8231, 7.3.1). */
  readonly isWhole?: boolean;
}

function identifiers({ end, tunnelId }: RsvpSession, { lspId, intent: { source } }: Status, isWhole = false): Tlv {
  const zero = isIpv6(source) ? '::' : '0.0.0.0';
  const ids = isWhole
    ? { sender: zero, lspId: 0, tunnelId: 0, extendedTunnelId: zero }
    : { sender: source, lspId, tunnelId, extendedTunnelId: source };
  return typeof end === 'number'
    ? { kind: 'p2mp-lsp-identifiers', ...ids, p2mpId: isWhole ? 0 : end }
    : { kind: 'lsp-identifiers', ...ids, endpoint: isWhole ? zero : inFamilyOf(end, source) };
}

/** The whole tree, grouped by the leaves' states (RFC 8623, 6.1). */
function leafGroups({ intent: { source, paths }, leaves, state }: Status): LeafGroup[] {
  const groups = (Object.keys(STATES) as LeafState[]).flatMap((own) =>
    [true, false].map((isRouted) => ({
      own,
      members: [...paths].filter(
        ([leaf, path]) => (leaves?.get(leaf) ?? state) === own && path.length > 0 === isRouted,
      ),
      isRouted,
    })),
  );
  const routes = compressTree(
    groups.flatMap(({ members, isRouted }) => (isRouted ? members.map(([, path]) => path) : [])),
  );
  return groups
    .filter(({ members }) => members.length > 0)
    .map(({ own, members, isRouted }) => ({
      endPoints: {
        kind: 'p2mp-end-points',
        leafType: LeafType.Reoptimise,
        source,
        destinations: members.map(([leaf]) => leaf),
      },
      s2ls: { kind: 's2ls', flags: STATES[own], tlvs: [] },
      routes: isRouted ? routes.splice(0, members.length) : [],
    }));
}

export function writeReport(subject: Subject, status: Status, options: ReportOptions): Draft<LspReport> {
  const { intent, state, error } = status;
  const { srp, associations, signallingTlv } = options;
  const tlvs: Tlv[] = [
    { kind: 'symbolic-path-name', name: subject.name },
    identifiers(subject.session, status, options.isWhole),
  ];
  if (signallingTlv !== undefined && intent.signalling) tlvs.push(writeFlagsTlv(signallingTlv, intent.signalling));
  if (error) {
    tlvs.push({ kind: 'lsp-error-code', code: LspErrorCode.RsvpSignalling });
    tlvs.push({ kind: 'rsvp-error-spec', data: encodeErrorSpec(error) });
  }
  const flags =
    (options.flags ?? 0) |
    LspFlag.Delegate |
    LspFlag.AdminUp |
    (subject.isInitiated ? LspFlag.Create : 0) |
    (intent.isTree ? LspFlag.Compressed : 0) |
    (STATES[state] << LSP_OPERATIONAL_SHIFT);
  const { bandwidth, lspa } = intent;
  const common = {
    srp,
    lsp: { kind: 'lsp', plspId: subject.plspId, flags, tlvs } as const,
    associations,
    bandwidth,
    lspa,
  };
  if (intent.isTree) return { kind: 'p2mp', ...common, intended: leafGroups(status) };
  const [subobjects = []] = intent.paths.values();
  return { kind: 'p2p', ...common, ero: { kind: 'ero', subobjects } };
}
