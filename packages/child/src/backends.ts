import { type OpenObject, PcepError } from '@hpce/pcep';
import {
  ALL_P2MP,
  admitP2mp,
  asOf,
  type Backend,
  type Broker,
  type DomainId,
  hasHierarchy,
  inAnyPrefix,
  type P2mpPolicy,
  seeksParent,
  speakersIn,
} from '@hpce/root';
import { RequestRefused } from '@hpce/runtime';
import type { Ted } from '@hpce/ted';
import type { Computation } from './computation.ts';
import { graftOntoCore, pathsFromEntries } from './foreign-roots.ts';

export interface AccessOptions {
  readonly ted: Ted;
  readonly p2mp?: P2mpPolicy;
  /** The addresses from which the operator may expand any of the domain's keys. */
  readonly operators?: readonly string[];
  /** The router id behind each address that routers connect from and that the topology does not have. */
  readonly routers?: Readonly<Record<string, string>>;
}

type Service = Omit<Backend, 'isExtended'>;

/** A domain speaks only for its own holds, and of its own links. */
function brokerFor(own: Broker, mayBookAs: (domain: DomainId) => boolean): Broker {
  return {
    async book(booking) {
      if (!speakersIn(booking).every(mayBookAs)) throw new RequestRefused(PcepError.CapabilityNotSupported);
      return own.book(booking);
    },
  };
}

/** Everything that another PCE is told is hidden. */
export function backendForPce(
  computation: Computation,
  { ted, p2mp = ALL_P2MP }: AccessOptions,
  mayBookAs: (domain: DomainId) => boolean,
  peerDomain?: DomainId,
): Service {
  return {
    paths: computation.forPeers,
    homeAs: peerDomain === undefined ? ted.as : asOf(peerDomain),
    domain: computation.domain,
    broker: brokerFor(computation.domain, mayBookAs),
    admitTransit: (request) => request.p2mp && admitP2mp(p2mp, 'multiDomain'),
    pathsFromEntries: (request) => pathsFromEntries(computation.land().ted, computation.root, request, peerDomain),
    graftOntoCore: (request, core) => {
      if (core.length > 0) admitP2mp(p2mp, 'multiDomain');
      return graftOntoCore(computation.land().ted, computation.domain, request, core);
    },
  };
}

/** A child is nobody's parent, but it passes its routers' H-PCE requests on to its own. */
export function hierarchyRefusal(peerOpen: OpenObject, hasParent: boolean): Backend['hierarchyRefusal'] {
  if (!hasParent || !hasHierarchy(peerOpen)) return PcepError.HpceNotAdvertised;
  return seeksParent(peerOpen) ? PcepError.ParentRefused : undefined;
}

export function backendForRouter(computation: Computation, options: () => AccessOptions, address: string): Service {
  return {
    ...backendForPce(computation, options(), () => false),
    paths: computation.forRouters,
    expand(key) {
      const { operators = [], routers = {} } = options();
      const { ted } = computation.land();
      const vertex = ted.vertexOfAddress(Object.hasOwn(routers, address) ? routers[address] : address);
      const segment = computation.confidences.segment(key);
      const isHead = segment && vertex !== undefined && segment[0].node === ted.nodes[vertex].id;
      return isHead || inAnyPrefix(address, operators) ? segment : undefined;
    },
  };
}
