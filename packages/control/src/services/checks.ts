import { type Answer, type Cause, type DomainId, isIpv6, type PathRequest, type PathService } from '@hpce/root';
import { RequestRefused } from '@hpce/runtime';
import { InvalidService, SERVICE_NAME, type ServiceSpec } from '../model/service.ts';

/** No change of the network's state would mend these. */
const LASTING: Readonly<Partial<Record<Cause, string>>> = {
  'unknown-source': 'source',
  'outside-domain-tree': 'domainTree',
  'not-in-named-domain': 'destinationDomain',
};

/** How a tree's file names the root of its request, and the leaves. */
const END_FIELDS: Readonly<Partial<Record<ServiceSpec['kind'], readonly [string, string]>>> = {
  p2mp: ['source', 'leaves'],
  mp2p: ['destination', 'sources'],
  mp2mp: ['members', 'members'],
};

/** Throws InvalidService for a service that could never work. It spends no key and holds nothing. */
export async function checkService(
  { name, kind, request, setup, bidirectional, mesh }: ServiceSpec,
  paths: PathService,
  home: DomainId | undefined,
): Promise<void> {
  const { source, leaves } = request;
  const [near, far] = END_FIELDS[kind] ?? ['source', 'destination'];
  if (!SERVICE_NAME.test(name))
    throw new InvalidService('name', 'expected up to 48 letters, digits, _ . and -, starting with a letter or digit');
  if (leaves.includes(source)) throw new InvalidService(far, `${source} is the source`);
  const stranger = leaves.find((leaf) => isIpv6(leaf) !== isIpv6(source));
  if (stranger) throw new InvalidService(far, `${stranger} is not of the source's address family`);

  const ask = (question: PathRequest): Promise<Answer> =>
    paths.compute({ ...question, constraints: {} }).catch((error: unknown) => {
      throw error instanceof RequestRefused ? new InvalidService('kind', error.message) : error;
    });
  const locate = (node: string): Promise<Answer> =>
    ask({ p2mp: false, source: node, leaves: [node], objective: 'spt', metric: 'te', constraints: {} });
  const staysHome = async (): Promise<boolean> => {
    for (const leaf of leaves) if ((await locate(leaf)).report?.domains[0]?.domain !== home) return false;
    return true;
  };
  const domainOf = async (node: string, field: string): Promise<DomainId | undefined> => {
    const { unreachable, report } = await locate(node);
    if (unreachable.some(({ cause }) => cause.startsWith('unknown')))
      throw new InvalidService(field, `${node} is no node of any known domain`);
    return report?.domains[0]?.domain;
  };
  const sourceDomain = await domainOf(source, near);
  const elsewhere = (node: string): string => `${node} is not in this PCE's domain; give the service to the parent`;
  if (home !== undefined && sourceDomain !== home) throw new InvalidService(near, elsewhere(source));
  // A question about domains goes to the parent, which need not hear of a service that stays inside one.
  const isLocal = home !== undefined && (await staysHome());
  const probe = { ...request, useCore: undefined, ...(isLocal ? { budgetMs: 1 } : { sequenceOnly: true }) };
  for (const { cause, leaves: missed, reason } of (await ask(probe)).unreachable) {
    const field = cause === 'unknown-destination' ? far : LASTING[cause];
    if (field) throw new InvalidService(field, `${missed.slice(0, 10).join(', ')}: ${reason}`);
  }
  for (const leaf of mesh && home !== undefined ? leaves : []) {
    if ((await domainOf(leaf, far)) !== home) throw new InvalidService(far, elsewhere(leaf));
  }
  const needsFarRouter = home !== undefined && bidirectional && !bidirectional.singleSided;
  if (!needsFarRouter && setup !== 'sr') return;
  const farDomain = await domainOf(leaves[0], far);
  if (farDomain === sourceDomain || (home === undefined && (!farDomain || !sourceDomain))) return;
  throw needsFarRouter
    ? new InvalidService(far, elsewhere(leaves[0]))
    : new InvalidService('setup', 'segment routing works inside one domain only');
}
