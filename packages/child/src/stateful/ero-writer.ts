import type { RouterEros } from '@hpce/control';
import type { Subobject } from '@hpce/pcep';
import { type Hop, type LinkName, type Route, stepsOf, writeNamedRoute } from '@hpce/root';
import type { Log } from '@hpce/runtime';
import type { Landscape } from '../topology/landscape.ts';
import { isNameless, linkNameOf } from '../topology/link-names.ts';
import type { ForeignPeerings } from './foreign-peerings.ts';

const ONLY_LINK: LinkName = {};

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
    const named = route.map((hop, at) =>
      at === 0 || hop.key ? hop : { ...hop, linkName: this.#nameOf(route[at - 1].node, hop) },
    );
    // The router that opens a path key, as a domain's entry does, is named by its router id (RFC 5520, 2.1).
    return writeNamedRoute(named, (at) => !isOwn(route[at]) || route[at + 1]?.key !== undefined);
  };

  /** With no link named, a router takes the cheapest. The words name no node, since they may go to the parent. */
  obstacle(routes: readonly Route[]): string | undefined {
    if (this.#options.isEmulated) return undefined;
    const [from, hop] =
      stepsOf(routes).find(([node, step]) => step.link !== undefined && this.#isNameless(node, step)) ?? [];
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

  #isNameless(from: string, hop: Hop): boolean {
    const name = this.#nameOf(from, hop);
    return name !== ONLY_LINK && isNameless(name);
  }

  /** Undefined where the hop's own `link` must do: for an emulated router, or if a PCE of an earlier release gave no name. */
  #nameOf(from: string, hop: Hop): LinkName | undefined {
    const { peerings, isEmulated } = this.#options;
    const land = this.#options.land();
    const arc = land.arcsOf([{ node: from }, hop])?.[0];
    const name = arc === undefined ? peerings.nameOf(from, hop) : linkNameOf(land, arc);
    if (isEmulated && isNameless(name)) return undefined;
    // A link that was parallel when the route was computed may be the only one by now.
    return arc === undefined || name ? name : ONLY_LINK;
  }
}
