import type { Pool } from '@hpce/runtime';
import type { CoreStore } from './core-store.ts';
import type { BoundaryCache } from './crossings/summaries.ts';
import type { Directory } from './directory.ts';
import type { Measurements } from './grafting/measure.ts';
import type { Locator } from './locator.ts';
import { isSilence, listReasons, NoPathError } from './model/answer.ts';
import type { DomainPce } from './model/domain-pce.ts';
import { type DomainEdge, type DomainId, domainLabel } from './model/domain-tree.ts';
import type { Loss } from './model/offer.ts';
import type { Procedure } from './model/request.ts';

/** The domains that a root can work with. */
export interface Federation {
  readonly directory: Directory;
  /** Only a parent knows all domains and their links, and so can choose among them. */
  readonly isParent: boolean;
  /** Domains that have a PCE but are not in the directory. */
  readonly others: readonly DomainId[];
  pceOf(domain: DomainId): DomainPce;
}

export interface RootDefaults {
  readonly procedure?: Procedure;
  /** For a request that gives none, the first of these that starts in the source's domain. */
  readonly domainTrees?: readonly (readonly DomainEdge[])[];
}

/** What every stage of a root's work can use. */
export interface RootContext extends Federation {
  readonly pool: Pool;
  readonly defaults: RootDefaults;
  /** How long a domain may take to answer, beside the solvers' budget. */
  readonly waitMs: number;
  readonly locator: Locator;
  readonly boundaries: BoundaryCache;
  readonly measurements: Measurements;
  readonly cores: CoreStore;
}

/** A domain that cannot answer costs the request only what lies behind it. Any other error is thrown on. */
export function lossOf(domain: DomainId, error: unknown): Loss {
  if (!(error instanceof NoPathError)) throw error;
  return { domain, cause: error.cause, reason: `${domainLabel(domain)}: ${error.message}` };
}

/** For a request that cannot go on without these domains. Silence comes first, since asking again may mend it. */
export function errorOf(losses: readonly Loss[]): NoPathError {
  const { cause } = losses.find((loss) => isSilence(loss.cause)) ?? losses[0];
  return new NoPathError(cause, listReasons(losses));
}

/** Asks the domains at once, each about its own matter, and returns the answers of those that gave one. */
export async function askEach<Matter, Result>(
  matters: Iterable<readonly [DomainId, Matter]>,
  ask: (domain: DomainId, matter: Matter) => Promise<Result>,
  losses: Loss[],
): Promise<Map<DomainId, Result>> {
  const answers = await Promise.all(
    [...matters].map(async ([domain, matter]): Promise<[DomainId, Result] | undefined> => {
      try {
        return [domain, await ask(domain, matter)];
      } catch (error) {
        losses.push(lossOf(domain, error));
        return undefined;
      }
    }),
  );
  return new Map(answers.filter((answer) => answer !== undefined));
}
