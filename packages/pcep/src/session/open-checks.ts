import { AssociationType } from '../model/code-points.ts';
import type { OpenObject } from '../model/objects.ts';
import { type AssociationRange, findTlv } from '../model/tlvs.ts';
import type { TimerLimits } from './types.ts';

/** RFC 5541, 2.2; RFC 8697, 4.1.1 and 5.1. */
const SINGLE_TLVS = ['of-list', 'association-type-list', 'association-range'] as const;
/** A range for path protection must be ignored (RFC 8745, 3.1). */
const KNOWN_ASSOCIATION_TYPES: readonly number[] = Object.values(AssociationType).filter(
  (type) => type !== AssociationType.PathProtection,
);
const RESERVED_ASSOCIATION_ID = 0xffff;

/** RFC 8697, 5.1, which has the ranges of unknown association types ignored. */
function rangesAreSound(ranges: readonly AssociationRange[]): boolean {
  const known = ranges
    .filter(({ associationType }) => KNOWN_ASSOCIATION_TYPES.includes(associationType))
    .sort((a, b) => a.associationType - b.associationType || a.firstId - b.firstId);
  return known.every(({ associationType, firstId, count }, index) => {
    const next = known.at(index + 1);
    const limit = next?.associationType === associationType ? next.firstId : RESERVED_ASSOCIATION_ID;
    return firstId > 0 && count > 0 && firstId + count <= limit;
  });
}

/** What makes this Open invalid, in words, if anything does. */
export function openFault({ tlvs }: OpenObject): string | undefined {
  const repeated = SINGLE_TLVS.find((kind) => tlvs.filter((tlv) => tlv.kind === kind).length > 1);
  if (repeated) return `its ${repeated} TLV is repeated`;
  const ranges = findTlv(tlvs, 'association-range')?.ranges ?? [];
  return rangesAreSound(ranges) ? undefined : 'its association ranges overlap or are out of bounds';
}

function clamp(seconds: number, [min, max]: readonly [number, number] = [0, 255]): number {
  return Math.min(max, Math.max(min, seconds));
}

export function withinLimits({ keepalive, deadTimer }: OpenObject, limits: TimerLimits = {}): boolean {
  if (clamp(keepalive, limits.keepalive) !== keepalive) return false;
  return keepalive === 0 || clamp(deadTimer, limits.deadTimer) === deadTimer;
}

/** The acceptable Open that is nearest to the peer's. */
export function counterProposal(open: OpenObject, limits: TimerLimits = {}): OpenObject {
  const keepalive = clamp(open.keepalive, limits.keepalive);
  if (keepalive === 0) return { ...open, keepalive, deadTimer: 0 };
  // A DeadTimer that the new Keepalive would outrun gives way to the recommended four times (RFC 5440, 7.3).
  const deadTimer = clamp(open.deadTimer > keepalive ? open.deadTimer : 4 * keepalive, limits.deadTimer);
  if (deadTimer === 0 || deadTimer > keepalive) return { ...open, keepalive, deadTimer };
  // The DeadTimer may not grow that far, so the Keepalive shrinks.
  return { ...open, keepalive: clamp(Math.ceil(deadTimer / 4), limits.keepalive), deadTimer };
}
