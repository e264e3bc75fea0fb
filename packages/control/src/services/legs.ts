import { createHash } from 'node:crypto';
import { AssociationType, ProtectionType } from '@hpce/pcep';
import { messageCodec, type PathRequest } from '@hpce/root';
import { type LspSpec, type Membership, shareOf } from '../model/lsp.ts';
import type { LspRole, ServiceSpec } from '../model/service.ts';
import { type Relation, turnedRound } from '../planning.ts';

/** One LSP of a service, before it has a route. */
export interface Leg extends Omit<LspSpec, 'routes'> {
  readonly role: LspRole;
  readonly request: PathRequest;
  /** What an update cannot change: if this differs, the LSP must be made anew. */
  readonly identity: string;
  /** What its routes must meet, as a hash that leaves out the leaves of a tree. */
  readonly terms: string;
}

export interface Naming {
  readonly suffix: string;
  /** The association source. */
  readonly source: string;
}

const requestCodec = messageCodec<PathRequest>('Request');

function termsOf(request: PathRequest, { protection, bidirectional, signalling }: ServiceSpec): string {
  return createHash('sha256')
    .update(requestCodec.encode({ ...request, leaves: [] }))
    .update(`${protection?.diverse} ${protection?.strict} ${bidirectional?.coRouted} ${signalling?.fastReroute}`)
    .digest('base64url')
    .slice(0, 22);
}

export function relationOf({ protection, bidirectional }: ServiceSpec): Relation {
  if (protection) return { kind: 'diverse', kinds: protection.diverse, strict: protection.strict };
  return { kind: bidirectional?.coRouted ? 'co-routed' : 'none' };
}

export function needsGroup({ kind }: ServiceSpec): boolean {
  return kind === 'protected' || kind === 'bidirectional';
}

/** The service that an LSP's name belongs to, if it is of that form. */
export function serviceNameOf(lspName: string, { suffix }: Naming): string | undefined {
  return lspName.endsWith(suffix) ? lspName.slice(0, lspName.length - suffix.length).split(':')[0] : undefined;
}

export function legsOf(spec: ServiceSpec, groupId: number, { suffix, source }: Naming): Leg[] {
  const { request, setup, colour, protection, bidirectional, signalling } = spec;
  if (spec.mesh) return [];
  const leg = (
    role: LspRole,
    part: string,
    own: PathRequest,
    group?: Omit<Membership, 'id' | 'source'>,
    head: string = own.source,
  ): Leg => {
    const { p2mp, leaves, constraints } = own;
    const associations = group ? [{ ...group, id: groupId, source }] : [];
    const lsp = { head, name: `${spec.name}${part && `:${part}`}${suffix}`, source: own.source, associations };
    return {
      ...{
        ...lsp,
        role,
        p2mp,
        leaves,
        setup,
        colour,
        signalling,
        bandwidth: constraints.bandwidth ?? 0,
        affinities: constraints.affinities,
      },
      tunnelId: group && groupId,
      request: { ...own, sharing: [shareOf(lsp)] },
      identity: JSON.stringify([own.source, p2mp || leaves, setup, colour, associations]),
      terms: termsOf(own, spec),
    };
  };
  if (protection) {
    const { backups, standby } = protection;
    // RFC 8745 allows 1+1 and 1:N only one protection LSP.
    const type =
      backups === 1 && standby ? ProtectionType.OnePlusOneUnidirectional : ProtectionType.ReroutingWithoutExtraTraffic;
    const member = (protecting: boolean): Omit<Membership, 'id' | 'source'> => ({
      type: AssociationType.PathProtection,
      protection: { type, protecting, secondary: protecting && !standby },
    });
    const others = Array.from({ length: backups }, (_, index) =>
      leg('protection', `backup${index + 1}`, request, member(true)),
    );
    return [leg('working', 'working', request, member(false)), ...others];
  }
  if (bidirectional) {
    const { singleSided, coRouted, reverseBandwidth = request.constraints.bandwidth } = bidirectional;
    const type = singleSided ? AssociationType.SingleSidedBidirectional : AssociationType.DoubleSidedBidirectional;
    const turned = turnedRound(request);
    const back = { ...turned, constraints: { ...turned.constraints, bandwidth: reverseBandwidth } };
    return [
      leg('forward', 'forward', request, { type, bidirectional: { reverse: false, coRouted } }),
      leg(
        'reverse',
        'reverse',
        back,
        { type, bidirectional: { reverse: singleSided, coRouted } },
        singleSided ? request.source : back.source,
      ),
    ];
  }
  return [leg(request.p2mp ? 'tree' : 'path', '', request)];
}
