import { isIP } from 'node:net';
import { type Announcement, asOf, type DomainId, hostLength, spanOf } from '@hpce/root';
import { unique } from '@hpce/runtime';

/** What the parent's configuration gives to one AS. */
export interface Grant {
  readonly as: number;
  /** If there are any, its routers can be nowhere else. */
  readonly prefixes?: readonly string[];
  /** Kept for it even before it joins. */
  readonly pceIds?: readonly string[];
}

interface Span {
  readonly as: number;
  readonly first: bigint;
  last: bigint;
}

const DOMAIN_ID = /^[1-9]\d{0,9}(\/[\da-f.]{1,40})?$/;

function isPrefix(text: string): boolean {
  const [, address = '', length] = /^([\da-f.:]+)\/(\d{1,3})$/.exec(text) ?? [];
  return isIP(address) !== 0 && Number(length) <= hostLength(address);
}

/** Why an announcement cannot even be indexed. */
export function formFault({ domain, prefixes }: Announcement): string | undefined {
  if (!DOMAIN_ID.test(domain)) return 'the domain is not an AS number or an area of one';
  return prefixes.every(isPrefix) ? undefined : 'one of its prefixes is malformed';
}

/** In order, with those of one AS joined where they touch. Those of different ASes must not overlap. */
function spansOf(holdings: readonly (readonly [as: number, prefixes: readonly string[]])[]): Span[] {
  const spans = holdings.flatMap(([as, prefixes]) =>
    prefixes.map(spanOf).map(([first, last]) => ({ as, first, last })),
  );
  const joined: Span[] = [];
  for (const span of spans.sort((a, b) => Number(a.first - b.first))) {
    const before = joined.at(-1);
    if (before?.as !== span.as || span.first > before.last + 1n) joined.push(span);
    else if (span.last > before.last) before.last = span.last;
  }
  return joined;
}

function overlapping(spans: readonly Span[], prefix: string): Span[] {
  const [first, last] = spanOf(prefix);
  let low = 0;
  for (let high = spans.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (spans[middle].last < first) low = middle + 1;
    else high = middle;
  }
  let end = low;
  while (end < spans.length && spans[end].first <= last) end++;
  return spans.slice(low, end);
}

function claimsIn({ prefixes, pceIds, peerings }: Announcement): Record<string, readonly string[]> {
  return { prefix: prefixes, 'PCE id': pceIds, 'boundary node': unique(peerings.map(({ from }) => from)) };
}

/** Which AS each address belongs to: as configured, or else the first to announce it. */
export class Claims {
  readonly #grants: readonly Grant[];
  readonly #bounds: ReadonlyMap<number, readonly Span[]>;
  readonly #announced = new Map<DomainId, readonly string[]>();
  #spans: Span[] | undefined;

  constructor(grants: readonly Grant[]) {
    this.#grants = grants;
    this.#bounds = new Map(grants.flatMap(({ as, prefixes }) => (prefixes ? [[as, spansOf([[as, prefixes]])]] : [])));
  }

  /** Records an announcement, or says why not. */
  take(announcement: Announcement): string | undefined {
    const { domain, peerings } = announcement;
    const as = asOf(domain);
    const shared = peerings.find(({ from, to, neighbour }) => from === to && asOf(neighbour) !== as);
    if (shared) return `the node ${shared.from} cannot lie in two ASes`;
    const claims = claimsIn(announcement);
    const all = Object.values(claims).flat();
    if (this.#announced.get(domain)?.join() === all.join()) return undefined;
    for (const [kind, prefixes] of Object.entries(claims)) {
      for (const prefix of prefixes) {
        const rival = this.#rival(as, prefix);
        if (rival) return `the ${kind} ${prefix} overlaps what belongs to ${rival.as ? `AS${rival.as}` : 'the parent'}`;
        if (kind !== 'PCE id' && !this.#isWithinBounds(as, prefix))
          return `the ${kind} ${prefix} is outside the prefixes that the parent has for AS${as}`;
      }
    }
    this.#announced.set(domain, all);
    this.#spans = undefined;
    return undefined;
  }

  /** Whether the address can be a node or a PCE id of the domain. */
  allows(domain: DomainId, address: string): boolean {
    if (!isIP(address)) return false;
    const as = asOf(domain);
    const [owner] = overlapping(this.#all(), address);
    return owner ? owner.as === as : !this.#bounds.has(as);
  }

  #rival(as: number, prefix: string): Span | undefined {
    return overlapping(this.#all(), prefix).find((span) => span.as !== as);
  }

  #isWithinBounds(as: number, prefix: string): boolean {
    const bounds = this.#bounds.get(as);
    const [first, last] = spanOf(prefix);
    return !bounds || overlapping(bounds, prefix).some((span) => span.first <= first && last <= span.last);
  }

  #all(): Span[] {
    this.#spans ??= spansOf([
      ...this.#grants.map(({ as, prefixes = [], pceIds = [] }) => [as, [...prefixes, ...pceIds]] as const),
      ...[...this.#announced].map(([domain, prefixes]) => [asOf(domain), prefixes] as const),
    ]);
    return this.#spans;
  }
}
