import {
  LspaFlag,
  type LspaObject,
  readFlagsTlv,
  SignallingFlag,
  type StitchingCodePoints,
  type Tlv,
  writeFlagsTlv,
} from '@hpce/pcep';
import type { Signalling } from '../model/lsp.ts';

/** Zero if the standard objects can say it all. */
export function signallingFlags({ fastReroute, nonAdjacent, subLsp, ultimateHopPopping }: Signalling = {}): number {
  return (
    (fastReroute === 'one-to-one' ? SignallingFlag.OneToOne : 0) |
    (nonAdjacent ? SignallingFlag.NonAdjacent : 0) |
    (subLsp ? SignallingFlag.SubLsp : 0) |
    (ultimateHopPopping ? SignallingFlag.UltimateHopPopping : 0)
  );
}

export function signallingTlvs(signalling: Signalling | undefined, codePoints: StitchingCodePoints | undefined): Tlv[] {
  const flags = signallingFlags(signalling);
  return flags && codePoints ? [writeFlagsTlv(codePoints.signallingTlv, flags)] : [];
}

export function readSignalling(
  tlvs: readonly Tlv[],
  lspa: LspaObject | undefined,
  codePoints: StitchingCodePoints,
): Signalling {
  const flags = readFlagsTlv(tlvs, codePoints.signallingTlv);
  const backup = flags & SignallingFlag.OneToOne ? 'one-to-one' : 'facility';
  return {
    fastReroute: lspa && lspa.flags & LspaFlag.LocalProtection ? backup : undefined,
    nonAdjacent: (flags & SignallingFlag.NonAdjacent) !== 0,
  };
}
