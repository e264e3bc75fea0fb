import { OfCode, SvecFlag, type SynchronisedSet } from '@hpce/pcep';
import { DIVERSITIES, type Diversity, type PairRequest } from '../model/request.ts';
import { unsupported } from './read-routing.ts';

const FLAGS: Readonly<Record<Diversity, number>> = {
  link: SvecFlag.Link,
  node: SvecFlag.Node,
  srlg: SvecFlag.Srlg,
  domain: SvecFlag.Domain,
};

/** The functions that ask to share as little as can be (RFC 8685, 3.4.1 and RFC 8800, 5.3). */
const LEAST_SHARED: Readonly<Record<number, Diversity | undefined>> = {
  [OfCode.MSL]: 'link',
  [OfCode.MSN]: 'node',
  [OfCode.MSS]: 'srlg',
  [OfCode.MCTD]: 'domain',
};

type Wish = Pick<PairRequest, 'diverse' | 'partial'>;

export function writeDiversity({ diverse, partial }: Wish): number {
  return diverse.reduce((flags, kind) => flags | FLAGS[kind], partial ? SvecFlag.PartialPath : 0);
}

/** Links that differ in both directions differ in one, so the link-direction flag is met by link diversity. */
export function readDiversity({ svec, of, metrics }: SynchronisedSet): Wish {
  const least = of && LEAST_SHARED[of.code];
  if (of?.processingRule && !least && of.code !== OfCode.MCC)
    throw unsupported(`objective function ${of.code} for a set`);
  if (metrics.some(({ processingRule }) => processingRule)) throw unsupported('a metric over a set of requests');
  const flags = svec.flags | (svec.flags & SvecFlag.LinkDirection ? SvecFlag.Link : 0);
  const required = DIVERSITIES.filter((kind) => flags & FLAGS[kind]);
  if (required.length === 0) return { diverse: least ? [least] : [], partial: true };
  return { diverse: required, partial: (flags & SvecFlag.PartialPath) !== 0 };
}
