/** A prefix or adjacency SID as the IGP carries it. */
export interface AdvertisedSid {
  /** A label, or else an index into the router's SRGB. */
  readonly value: number;
  readonly isLabel: boolean;
  readonly flags: number;
  /** Of a prefix SID. */
  readonly algorithm?: number;
}

export type Igp = 'isis' | 'ospf';

/** RFC 3032, 2.1. */
export const FIRST_LABEL = 16;

/** RFC 8667, 2.2.1 and RFC 8665, 6.1. A `set` SID may stand for several adjacencies. */
export const ADJACENCY_FLAGS = {
  isis: { ipv6: 0x80, backup: 0x40, value: 0x20, local: 0x10, set: 0x08, persistent: 0x04 },
  ospf: { ipv6: 0, backup: 0x80, value: 0x40, local: 0x20, set: 0x10, persistent: 0x08 },
} as const;

/** RFC 8667, 2.1 and RFC 8665, 5. */
const PREFIX_FLAGS = { isisReadvertised: 0x80, isisNode: 0x40, ospfMappingServer: 0x20, value: 0x08, local: 0x04 };

/**
 * The SID that sends a packet over this adjacency and no other. An unprotected one is preferred, since a protected one
 * leaves the computed path after a failure; then one that outlasts a restart. Their order does not matter.
 */
export function adjacencySidOf(
  sids: readonly AdvertisedSid[],
  igp: Igp,
  family: 'ipv4' | 'either',
): AdvertisedSid | undefined {
  const { ipv6, backup, value, local, set, persistent } = ADJACENCY_FLAGS[igp];
  const isUsable = ({ flags, ...sid }: AdvertisedSid): boolean =>
    !(flags & set) &&
    !(family === 'ipv4' && flags & ipv6) &&
    (sid.isLabel ? sid.value >= FIRST_LABEL : !(flags & (value | local)));
  const rank = ({ flags, isLabel }: AdvertisedSid): number =>
    (flags & ipv6 ? 8 : 0) + (flags & backup ? 4 : 0) + (isLabel ? 0 : 2) + (flags & persistent ? 0 : 1);
  return sids.filter(isUsable).sort((a, b) => rank(a) - rank(b) || a.value - b.value)[0];
}

/** The index that follows the IGP's shortest paths: algorithm 0. A label means something only to its own router. */
export function prefixIndexOf(sids: readonly AdvertisedSid[]): number | undefined {
  const isUsable = ({ isLabel, flags, algorithm }: AdvertisedSid): boolean =>
    !algorithm && !isLabel && !(flags & (PREFIX_FLAGS.value | PREFIX_FLAGS.local));
  return sids.filter(isUsable).sort((a, b) => a.value - b.value)[0]?.value;
}

/** The router repeats another's prefix. */
export function isReadvertised({ flags }: AdvertisedSid, igp: Igp): boolean {
  return (flags & (igp === 'isis' ? PREFIX_FLAGS.isisReadvertised : PREFIX_FLAGS.ospfMappingServer)) !== 0;
}

/** The prefix names one router. OSPF's SIDs do not say. */
export function hasNodeFlag({ flags }: AdvertisedSid, igp: Igp): boolean {
  return igp === 'isis' && (flags & PREFIX_FLAGS.isisNode) !== 0;
}
