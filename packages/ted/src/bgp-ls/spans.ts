import { isIP } from 'node:net';
import { type AdvertisedSid, adjacencySidOf } from '../advertised-sids.ts';
import { type Adjacency, adjacenciesOf, familyOf, isSameInterface } from './adjacencies.ts';
import { endsOfSpan, type LinkState, spanBetween } from './link-state.ts';
import type { Overlay } from './overlay.ts';
import type { ArcValues } from './revision.ts';
import type { Roster } from './roster.ts';
import { igpOf, type LinkRoute } from './routes.ts';
import { WrittenLinks } from './written-links.ts';

const NO_SRLGS: readonly number[] = [];

export interface Link {
  readonly adjacency: Adjacency;
  readonly values: readonly [forward: ArcValues, reverse: ArcValues];
}

/** Reads the spans of a table as links between the roster's nodes. */
export class Spans {
  /** By span, what was left out when it was last read, and why. */
  readonly remarks = new Map<string, ReadonlySet<string>>();
  readonly #state: LinkState;
  readonly #roster: Roster;
  readonly #area: string | undefined;
  readonly #written: WrittenLinks;

  constructor(overlay: Overlay, state: LinkState, roster: Roster) {
    this.#state = state;
    this.#roster = roster;
    this.#area = overlay.domain.area ?? undefined;
    this.#written = new WrittenLinks(overlay.links);
  }

  /** Routers that run two IGPs have a span in each. This is the one that stands for both. */
  canonical(span: string): string {
    return this.#inEachIgp(span)[0];
  }

  read(span: string): Link[] {
    const remarks = new Set<string>();
    const adjacencies = this.#adjacencies(span).filter((adjacency) => {
      const isForeign = this.#isIpv6BetweenIpv4Routers(adjacency);
      if (isForeign)
        remarks.add(`a link from ${adjacency.map(this.#idOf).join(' to ')} is left out: it carries only IPv6`);
      return !isForeign;
    });
    const links = adjacencies.map((adjacency): Link => {
      const [one, other] = adjacency;
      const isOnly = adjacencies.length === 1 || one.lan !== undefined;
      const forward = this.#valuesOf([one, other], isOnly, remarks);
      return { adjacency, values: [forward, this.#valuesOf([other, one], isOnly, remarks)] };
    });
    if (remarks.size > 0) this.remarks.set(span, remarks);
    else this.remarks.delete(span);
    return links;
  }

  readonly #idOf = ({ igpId }: LinkRoute): string => this.#roster.nodes[this.#roster.vertexOf(igpId)].id;

  #inEachIgp(span: string): string[] {
    const [ones, others] = endsOfSpan(span)?.map((igpId) => this.#roster.igpIds[this.#roster.vertexOf(igpId)]) ?? [];
    if (!ones || !others || ones.length + others.length === 2) return [span];
    return ones.flatMap((one) => others.map((other) => spanBetween(one, other))).sort();
  }

  #adjacencies(span: string): Adjacency[] {
    const vertexOf = ({ igpId }: LinkRoute): number => this.#roster.vertexOf(igpId);
    const isInArea = ({ ospfArea }: LinkRoute): boolean => !this.#area || (ospfArea ?? this.#area) === this.#area;
    const spans = this.#inEachIgp(span);
    const usable = spans
      .flatMap((each) => adjacenciesOf(this.#state.links(each).filter(isInArea)))
      .filter(([one, other]) => vertexOf(one) >= 0 && vertexOf(other) >= 0 && vertexOf(one) !== vertexOf(other));
    if (spans.length === 1) return usable;
    const aligned = usable.map(([a, b]): Adjacency => (vertexOf(a) < vertexOf(b) ? [a, b] : [b, a]));
    const ipv4 = aligned.filter((adjacency) => adjacency.every((route) => familyOf(route) !== 6));
    return (ipv4.length > 0 ? ipv4 : aligned).filter(
      ([route], at, all) => all.findIndex(([other]) => isSameInterface(route, other)) === at,
    );
  }

  #hasIpv4({ igpId }: LinkRoute): boolean {
    return this.#roster.routers.get(igpId)?.router.hasIpv4 ?? false;
  }

  /** Their IPv4 LSPs and node SIDs do not pass over such a link. */
  #isIpv6BetweenIpv4Routers(adjacency: Adjacency): boolean {
    return adjacency.some((route) => familyOf(route) === 6) && adjacency.every((route) => this.#hasIpv4(route));
  }

  #valuesOf(direction: Adjacency, isOnly: boolean, remarks: Set<string>): ArcValues {
    const [{ metric, igpMetric, reservable, bandwidth, adminGroups = 0, srlgs = NO_SRLGS }] = direction;
    const [from, to] = direction.map(this.#idOf);
    const te = metric ?? igpMetric ?? 1;
    const written = this.#written.sid(from, to, direction, isOnly);
    const label = this.#labelOf(direction[0], written);
    const link = `from ${from} to ${to}`;
    if (written !== undefined && label !== written)
      remarks.add(`adjacency SID ${written} ${link} is not used: the router advertises ${label ?? 'it as a node SID'}`);
    else if (label === undefined && this.#written.sids(from, to).length > 0)
      remarks.add(`a link ${link} has no adjacency SID: the file must name it by its address or interface`);
    const otherSids = this.#otherLabelsOf(direction[0], label);
    return {
      te,
      igp: igpMetric ?? te,
      delayUs: this.#written.delayUs(from, to),
      bandwidth: reservable ?? bandwidth ?? Infinity,
      adminGroups,
      srlgs,
      adjacencySid: label ?? -1,
      ...(otherSids.length > 0 && { otherSids }),
    };
  }

  #otherLabelsOf({ igpId, lan, sids }: LinkRoute, chosen: number | undefined): number[] {
    const labels = lan === undefined ? sids.flatMap((sid) => this.#roster.adjacencyLabel(igpId, sid) ?? []) : [];
    return labels.filter((label) => label !== chosen).sort((a, b) => a - b);
  }

  /** The file's label counts if the router advertises that one too, or none that can be used. */
  #labelOf(route: LinkRoute, written: number | undefined): number | undefined {
    const labelOf = (sid: AdvertisedSid): number | undefined => this.#roster.adjacencyLabel(route.igpId, sid);
    // On a LAN these SIDs lead to the designated router, whichever the neighbour is.
    const sids = route.lan === undefined ? route.sids.filter((sid) => labelOf(sid) !== undefined) : [];
    if (written !== undefined && sids.some((sid) => labelOf(sid) === written)) return written;
    const isIpv4 = (familyOf(route) ?? isIP(this.#idOf(route))) === 4;
    const sid = adjacencySidOf(sids, igpOf(route.protocol), isIpv4 ? 'ipv4' : 'either');
    if (sid) return labelOf(sid);
    return written === undefined ? undefined : labelOf({ value: written, isLabel: true, flags: 0 });
  }
}
