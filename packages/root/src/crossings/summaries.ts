import { hash } from 'node:crypto';
import { unique } from '@hpce/runtime';
import { LRUCache } from 'lru-cache';
import { askEach, type RootContext } from '../federation.ts';
import { NoPathError } from '../model/answer.ts';
import type { SummaryPart } from '../model/domain-pce.ts';
import { carries, type DomainId } from '../model/domain-tree.ts';
import { type Loss, type Offer, usesOnlyPorts, type Vspt } from '../model/offer.ts';
import { DEFAULT_BUDGET_MS, type PathRequest } from '../model/request.ts';
import type { Placement } from '../placement.ts';
import { forDomain } from '../scope.ts';

const CACHED_SEGMENTS = 1_000_000;

/** Costs between boundary nodes, by domain, topology version and constraints. */
export class BoundaryCache {
  readonly #offers = new LRUCache<string, Offer>({
    maxSize: CACHED_SEGMENTS,
    sizeCalculation: ({ segments, crossings, inbound }) => 16 + segments.length + crossings.length + inbound.length,
  });

  async fetch(
    domain: DomainId,
    version: string | undefined,
    request: PathRequest,
    ask: () => Promise<Offer>,
  ): Promise<Offer> {
    const { p2mp, metric, surcharges, constraints, budgetMs = DEFAULT_BUDGET_MS } = request;
    // The constraints may be far larger than the offer, and the cache does not count its keys.
    const question = hash('sha256', JSON.stringify([domain, p2mp, metric, surcharges, constraints]), 'base64');
    // A coarse offer answers only for the budget that it was made in.
    const keyOf = (of: string | undefined, isCoarse?: boolean): string =>
      `${of} ${question} ${isCoarse ? budgetMs : ''}`;
    const offer = this.#offers.get(keyOf(version)) ?? this.#offers.get(keyOf(version, true)) ?? (await ask());
    if (!offer.volatile) this.#offers.set(keyOf(offer.version, offer.trimmed), offer);
    return offer;
  }
}

function joinParts(boundary: Offer, rest: Offer): Offer {
  const ports = [...boundary.ports, ...rest.ports];
  if (boundary.version !== rest.version || !usesOnlyPorts(rest, ports.length)) {
    throw new NoPathError('no-resources', 'its topology changed during the computation');
  }
  return {
    ...rest,
    ports,
    segments: boundary.segments.concat(rest.segments),
    crossings: boundary.crossings,
    inbound: boundary.inbound,
    trimmed: boundary.trimmed || rest.trimmed,
  };
}

async function summaryOf(
  context: RootContext,
  whole: PathRequest,
  placement: Placement,
  domain: DomainId,
  part: SummaryPart,
): Promise<Offer> {
  const { directory, boundaries } = context;
  const pce = context.pceOf(domain);
  const request = forDomain(directory, domain, whole, placement.leavesOf.get(domain) ?? []);
  const hasSource = domain === placement.sourceDomain;
  const boundaryAt = (version: string | undefined): Promise<Offer> =>
    boundaries.fetch(domain, version, request, () =>
      pce.summary({ ...request, leaves: [] }, { part: 'boundary', hasSource: false }),
    );
  const boundary = boundaryAt(directory.get(domain)?.version);
  if (!hasSource && request.leaves.length === 0) return boundary;
  const [known, rest] = await Promise.all([boundary, pce.summary(request, { part, hasSource })]);
  return joinParts(known.version === rest.version ? known : await boundaryAt(rest.version), rest);
}

/** Every domain that holds an end of the tree or may lie between them. */
export function candidateDomains({ directory }: RootContext, { edges, sourceDomain, leavesOf }: Placement): DomainId[] {
  const announced = directory.all().filter(({ domain, transit }) => carries(domain, transit, sourceDomain));
  return unique([sourceDomain, ...leavesOf.keys(), ...(edges?.flat() ?? announced.map(({ domain }) => domain))]);
}

export async function gatherSummaries(
  context: RootContext,
  request: PathRequest,
  placement: Placement,
  domains: readonly DomainId[],
  part: SummaryPart,
): Promise<Vspt> {
  const losses: Loss[] = [];
  const offers = await askEach(
    new Set(domains).entries(),
    (domain) => summaryOf(context, request, placement, domain, part),
    losses,
  );
  return { offers: [...offers.values()], losses };
}
