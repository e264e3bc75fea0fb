import type { DomainId, PathService, Planted, Planting, Route, Stretch } from '@hpce/root';

/** "tv@parent" gives "tv:3:7@parent". Routers take what comes before the first colon for the service. */
export function subLspName(service: string, generation: number, part: string): string {
  return service.replace(/(@.*)?$/, (suffix) => `:${generation}:${part}${suffix}`);
}

export function parseSubLspName(name: string): Pick<Planting, 'service' | 'generation'> | undefined {
  const [, base, generation, suffix = ''] = /^([^:@]+):(\d+):[^@]+(@.*)?$/.exec(name) ?? [];
  return base === undefined ? undefined : { service: base + suffix, generation: Number(generation) };
}

/** The domains that can build a PCE's trees from P2P LSPs: a child's own, or for a parent all of them. */
export interface Planter {
  readonly paths: PathService;
  /** Each route, domain by domain. */
  split(routes: readonly Route[]): Promise<(Stretch & { readonly domain: DomainId })[][]>;
  /** A domain that cannot be asked gives a fault that is unsure. */
  plant(domain: DomainId, planting: Planting): Promise<Planted>;
}
