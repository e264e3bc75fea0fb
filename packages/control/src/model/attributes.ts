import type { Affinities } from '@hpce/root';

export const NO_AFFINITIES: Affinities = { excludeAny: 0, includeAny: 0, includeAll: 0 };

/** What routers fill in for an LSP that was given no affinities: the affinity 0 under a mask of 16 or 32 bits. */
const DEFAULT_MASKS: readonly number[] = [0, 0xffff, 0xffff_ffff];

const KILOBIT = 1000;
/** Two roundings to single precision: one on the way to the router, and one on the way back. */
const FLOAT_ERROR = 2 ** -22;

/** Routers keep a bandwidth in kbit/s, rounded either way, and PCEP carries it as a float. */
export function isSameBandwidth(reported: number, wanted: number): boolean {
  return Math.abs(reported - wanted) < KILOBIT + wanted * FLOAT_ERROR;
}

/** Whether the reported affinities forbid every link that the wanted ones do. A router may add rules of its own. */
export function keepsAffinities(reported: Affinities = NO_AFFINITIES, wanted: Affinities = NO_AFFINITIES): boolean {
  return (
    (wanted.excludeAny & ~reported.excludeAny) === 0 &&
    (wanted.includeAll & ~reported.includeAll) === 0 &&
    (wanted.includeAny === 0 || (reported.includeAny !== 0 && (reported.includeAny & ~wanted.includeAny) === 0))
  );
}

/** Equal, but for a router's default mask in a field that was left empty. */
export function isSameAffinities(reported: Affinities = NO_AFFINITIES, wanted: Affinities = NO_AFFINITIES): boolean {
  return (['excludeAny', 'includeAny', 'includeAll'] as const).every(
    (field) => reported[field] === wanted[field] || (wanted[field] === 0 && DEFAULT_MASKS.includes(reported[field])),
  );
}
