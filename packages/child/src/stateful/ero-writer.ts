import type { RouterEros } from '@hpce/control';
import { nodeHop, type Subobject } from '@hpce/pcep';
import { type Hop, isIpv6, type LinkName, type Route, stepsOf } from '@hpce/root';
import type { Log } from '@hpce/runtime';
import type { Landscape } from '../topology/landscape.ts';
import { isNameless, linkNameOf } from '../topology/link-names.ts';
import type { ForeignPeerings } from './foreign-peerings.ts';

export interface EroWriterOptions {
  readonly land: () => Landscape;
  readonly peerings: ForeignPeerings;
  /** An emulated router is built from the domain file, so it also has the interface ids that the file gives by default. */
  readonly isEmulated: boolean;
  readonly log: Log;
}

/** Writes routes for a router, which knows links by their interfaces. Between PCEs, routes go by router ids alone. */
export class EroWriter implements RouterEros {
  readonly #options: EroWriterOptions;

  constructor(options: EroWriterOptions) {
    this.#options = options;
  }

  readonly write = (route: Route): Subobject[] => {
    const { land, peerings } = this.#options;
    const isOwn = ({ node }: Hop): boolean => land().ted.vertexOf(node) !== undefined;
    peerings.learn(route);
    return route.flatMap((hop, at): Subobject[] => {
      const node = nodeHop(hop.node);
      if (at === 0) return [node];
      if (hop.key) return [{ kind: 'path-key', key: hop.key.key, pceId: hop.key.pceId }, node];
      const routerId = route[at - 1].node;
      const { remoteAddress, localAddress, interfaceId } = this.#nameOf(routerId, hop) ?? {};
      // The router that opens a path key, as a domain's entry does, is named by its router id (RFC 5520, 2.1).
      if (remoteAddress)
        return isOwn(hop) && !route[at + 1]?.key ? [nodeHop(remoteAddress)] : [nodeHop(remoteAddress), node];
      if (localAddress) return [nodeHop(localAddress), node];
      return interfaceId === undefined ? [node] : [{ kind: 'unnumbered', routerId, interfaceId }, node];
    });
  };

  /** With no link named, a router takes the cheapest. The words name no node, since they may go to the parent. */
  obstacle(routes: readonly Route[]): string | undefined {
    if (this.#options.isEmulated) return undefined;
    const [from, hop] =
      stepsOf(routes).find(([node, step]) => step.link !== undefined && isNameless(this.#nameOf(node, step))) ?? [];
    if (!hop) return undefined;
    this.#options.log.warn(
      { from, to: hop.node, interface: hop.link },
      'a parallel link has no address or interface id',
    );
    return (
      'its route takes one of several parallel links, which has neither an address nor an interface id for the ERO; ' +
      "give toAddress or fromInterface to the link that the log of the router's PCE names"
    );
  }

  #nameOf(from: string, hop: Hop): LinkName | undefined {
    const { peerings, isEmulated } = this.#options;
    const land = this.#options.land();
    const isInside = land.ted.vertexOf(from) !== undefined;
    const arc = isInside ? land.arcsOf([{ node: from }, hop])?.[0] : undefined;
    const name = arc === undefined ? peerings.nameOf(from, hop) : linkNameOf(land, arc);
    // A PCE of an earlier release gives no name for its peering, so only its number is known.
    const takesNumber = name ? isEmulated && isNameless(name) : !isInside;
    return takesNumber && hop.link !== undefined && !isIpv6(from) ? { interfaceId: hop.link } : name;
  }
}
