import { LeafType, OfCode } from '../model/code-points.ts';
import { PcepError } from '../model/error-codes.ts';
import { RpFlag, XroFlag } from '../model/flags.ts';
import type { ObjectHeader, OfObject, RouteObject } from '../model/objects.ts';
import { findTlv } from '../model/tlvs.ts';
import { Refusal } from './faults.ts';
import { refuseLeafTypes } from './leaf-groups.ts';
import type { P2mpRequest, P2pRequest, RequestedLeaves } from './request.ts';

/** RFC 5440, 7.6. */
function refuseOptional(endPoints: readonly ObjectHeader[]): Refusal | undefined {
  if (endPoints.every(({ processingRule }) => processingRule)) return undefined;
  return new Refusal(PcepError.WrongProcessingRule, 'it is clear in the END-POINTS object');
}

/** RFC 5521, 2.2.2: an exclusion that is mandatory and cannot be read. */
function refuseUnknownExclusion(iros: readonly RouteObject<'iro'>[]): Refusal | undefined {
  for (const { subobjects } of iros) {
    for (const hop of subobjects) {
      if (hop.kind !== 'exrs') continue;
      for (const excluded of hop.subobjects) {
        if (excluded.kind !== 'opaque' || excluded.loose) continue;
        return new Refusal({ type: PcepError.UnknownExrsSubobject.type, value: excluded.type });
      }
    }
  }
  return undefined;
}

const isHpceOf = (code: number): boolean => code >= OfCode.MTD && code <= OfCode.MCTD;

/** RFC 8685, 3.4.2: the outer function is the parent's, and the listed one is for the children. */
function refuseOfList(of: OfObject | undefined): Refusal | undefined {
  const inner = of && findTlv(of.tlvs, 'of-list')?.codes[0];
  if (!of || inner === undefined || (isHpceOf(of.code) && !isHpceOf(inner))) return undefined;
  return new Refusal(PcepError.IncompatibleHpceOf, `${of.code} holds ${inner}`);
}

/** An LSP object lets a stateful PCE look the route up (RFC 8231, 6.4). */
function reoptimisesUnnamedLsp({ rp, lsp }: P2pRequest | P2mpRequest): boolean {
  return (rp.flags & RpFlag.Reoptimise) !== 0 && !lsp;
}

/** RFC 5440, 7.4.1 and RFC 5521, 2.1.1. */
function refuseWithoutRro(request: P2pRequest): Refusal | undefined {
  const holdsBandwidth = Boolean((request.existingBandwidth ?? request.bandwidth)?.bytesPerSecond);
  const failed = Boolean((request.xro?.flags ?? 0) & XroFlag.Fail);
  const needed = failed || (holdsBandwidth && reoptimisesUnnamedLsp(request));
  return needed && !request.rro ? new Refusal(PcepError.RroMissing) : undefined;
}

export function refuseP2pRequest(request: P2pRequest): Refusal | undefined {
  return (
    refuseOptional([request.endPoints]) ??
    refuseWithoutRro(request) ??
    refuseUnknownExclusion(request.iros) ??
    refuseOfList(request.of)
  );
}

/** RFC 8306, 3.10: a leaf to add must not exist already, nor may an old leaf have two fates. */
function refuseContradiction(groups: readonly RequestedLeaves[]): Refusal | undefined {
  if (groups.length === 1) return undefined;
  const typeOfLeaf = new Map<string, number>();
  for (const { endPoints } of groups) {
    const { leafType, source, destinations } = endPoints;
    for (const leaf of destinations) {
      const key = `${source} ${leaf}`;
      const earlier = typeOfLeaf.get(key) ?? leafType;
      if (earlier !== leafType) {
        return new Refusal(PcepError.InconsistentEndPoints, `${leaf} has leaf types ${earlier} and ${leafType}`);
      }
      typeOfLeaf.set(key, leafType);
    }
  }
  return undefined;
}

/** RFC 8306, 3.10. */
function refuseWithoutOldRoutes(request: P2mpRequest): Refusal | undefined {
  const lacking = request.groups.some(
    ({ endPoints, routes }) => endPoints.leafType > LeafType.Remove && !routes.length,
  );
  return lacking && reoptimisesUnnamedLsp(request) ? new Refusal(PcepError.RroMissing) : undefined;
}

export function refuseP2mpRequest(request: P2mpRequest): Refusal | undefined {
  return (
    refuseLeafTypes(request.groups) ??
    refuseOptional(request.groups.map((group) => group.endPoints)) ??
    refuseContradiction(request.groups) ??
    refuseWithoutOldRoutes(request) ??
    refuseUnknownExclusion(request.iros) ??
    refuseOfList(request.of)
  );
}
