import { type Answer, type Cause, type DomainId, isIpv6, type PathRequest, type PathService } from '@hpce/root';
import { RequestRefused } from '@hpce/runtime';
import { InvalidService, SERVICE_NAME, type ServiceSpec } from '../model/service.ts';

/** No change of the network's state would mend these. */
const LASTING: Readonly<Partial<Record<Cause, string>>> = {
  'unknown-source': 'source',
  'outside-domain-tree': 'domainTree',
  'not-in-named-domain': 'destinationDomain',
};

/** Throws InvalidService for a service that could never work. It spends no key and holds nothing. */
export async function checkService(
  { name, request, setup, bidirectional }: ServiceSpec,
  paths: PathService,
  home: DomainId | undefined,
): Promise<void> {
  const { p2mp, source, leaves } = request;
  const far = p2mp ? 'leaves' : 'destination';
  if (!SERVICE_NAME.test(name))
    throw new InvalidService('name', 'expected up to 48 letters, digits, _ . and -, starting with a letter or digit');
  if (leaves.includes(source)) throw new InvalidService(far, `${source} is the source`);
  const stranger = leaves.find((leaf) => isIpv6(leaf) !== isIpv6(source));
  if (stranger) throw new InvalidService(far, `${stranger} is not of the source's address family`);

  const ask = (question: PathRequest): Promise<Answer> =>
    paths.compute({ ...question, constraints: {} }).catch((error: unknown) => {
      throw error instanceof RequestRefused ? new InvalidService('kind', error.message) : error;
    });
  const domainOf = async (node: string, field: string): Promise<DomainId | undefined> => {
    const { unreachable, report } = await ask({
      p2mp: false,
      source: node,
      leaves: [node],
      objective: 'spt',
      metric: 'te',
      constraints: {},
    });
    if (unreachable.some(({ cause }) => cause.startsWith('unknown')))
      throw new InvalidService(field, `${node} is no node of any known domain`);
    return report?.domains[0]?.domain;
  };
  const sourceDomain = await domainOf(source, 'source');
  const elsewhere = (node: string): string => `${node} is not in this PCE's domain; give the service to the parent`;
  if (home !== undefined && sourceDomain !== home) throw new InvalidService('source', elsewhere(source));
  for (const { cause, leaves: missed, reason } of (await ask({ ...request, sequenceOnly: true, useCore: undefined }))
    .unreachable) {
    const field = cause === 'unknown-destination' ? far : LASTING[cause];
    if (field) throw new InvalidService(field, `${missed.slice(0, 10).join(', ')}: ${reason}`);
  }
  const needsFarRouter = home !== undefined && bidirectional && !bidirectional.singleSided;
  if (!needsFarRouter && setup !== 'sr') return;
  const farDomain = await domainOf(leaves[0], far);
  if (farDomain === sourceDomain || (home === undefined && (!farDomain || !sourceDomain))) return;
  throw needsFarRouter
    ? new InvalidService(far, elsewhere(leaves[0]))
    : new InvalidService('setup', 'segment routing works inside one domain only');
}
