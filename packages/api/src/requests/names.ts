import type { DomainId } from '@hpce/root';
import { obtain } from '@hpce/runtime';
import { canonicalAddress, didYouMean, InputError, listed, shown, type Ted } from '@hpce/ted';

/** The fields of requests, services and changes that name nodes. In YAML, the node 1.10 must not become 1.1. */
export const NODE_FIELDS: readonly string[] = [
  ...['source', 'destination', 'leaves', 'sources', 'members', 'senders', 'receivers'],
  ...['exclude', 'avoid', 'include', 'entries', 'exits', 'branchNodes', 'noBranchNodes', 'node', 'from', 'to'],
];

const folded = (name: string): string =>
  name
    .normalize()
    .replace(/\p{Zs}/gu, ' ')
    .trim()
    .toLowerCase();

/** The names in a network's files. With no files, nodes go by address alone. */
export class Names {
  readonly #teds: readonly Ted[];
  readonly #hint: string;
  readonly #nodes = new Map<string, { name: string; ted: Ted }>();
  readonly #ids = new Map<string, Set<string>>();

  /** `hint` ends the message for a name that is not known. */
  constructor(teds: readonly Ted[] = [], hint: string = '') {
    this.#hint = hint;
    this.#teds = teds;
    for (const ted of teds) {
      for (const { id, name } of ted.nodes) {
        this.#nodes.set(id, { name, ted });
        for (const written of [name, `${ted.name}/${name}`])
          obtain(this.#ids, folded(written), () => new Set()).add(id);
      }
    }
  }

  has(name: string): boolean {
    return this.#ids.has(folded(name));
  }

  /** A name may have its domain's in front, as in "alpha/Oslo". An address passes even if no file has it. */
  idOf(written: string): string {
    const address = canonicalAddress(written.trim());
    if (address) return this.#nodes.has(address) ? address : (this.#ownerOfAddress(address) ?? address);
    if (this.#teds.length === 0) throw new InputError(`${shown(written)} is no IPv4 or IPv6 address${this.#hint}`);
    const ids = [...(this.#ids.get(folded(written)) ?? [])];
    if (ids.length === 1) return ids[0];
    const choices = ids.map((id) => `${this.domainNameOf(id)}/${this.nameOf(id)} (${id})`);
    if (ids.length > 1)
      throw new InputError(`${shown(written)} names ${ids.length} nodes; choose one of ${listed(choices)}`);
    const known = [...this.#nodes.values()].flatMap(({ name, ted }) => [name, `${ted.name}/${name}`]);
    throw new InputError(`no node is named ${shown(written)}${didYouMean(written, known) || this.#hint}`);
  }

  /**
   * The ways to read a text as two nodes with a separator between them. There may be several, since names can hold the
   * separator too. If there is none, and one side of a comma is a node, this throws for the other side.
   */
  pairsIn(text: string, separator: RegExp): [string, string][] {
    const isNode = (part: string): boolean => this.has(part) || canonicalAddress(part.trim()) !== undefined;
    const isUnique = (part: string): boolean => (this.#ids.get(folded(part))?.size ?? 1) === 1;
    const splits = [...text.matchAll(separator)].map(({ 0: mark, index }) => [
      text.slice(0, index),
      text.slice(index + mark.length),
    ]);
    const ofNodes = splits.filter((parts) => parts.every(isNode));
    const best = ofNodes.filter((parts) => parts.every(isUnique));
    const nearest = ofNodes[0] ?? splits.find((parts) => parts.some(isNode) && text[parts[0].length] === ',');
    return (best.length === 0 && nearest ? [nearest] : best).map(([from, to]) => [this.idOf(from), this.idOf(to)]);
  }

  nameOf(id: string): string {
    return this.#nodes.get(id)?.name ?? id;
  }

  domainNameOf(id: string): string | undefined {
    return this.#nodes.get(id)?.ted.name;
  }

  positionOf(id: string): { lat?: number; lon?: number } {
    const ted = this.#nodes.get(id)?.ted;
    const { lat, lon } = ted?.nodes[ted.vertexOf(id) ?? -1] ?? {};
    return { lat, lon };
  }

  domainsOf(id: string): DomainId[] {
    return this.#teds.filter((ted) => ted.vertexOf(id) !== undefined).map((ted) => ted.id);
  }

  domainNamed(name: string): DomainId | undefined {
    const alike = this.#teds.filter((ted) => folded(ted.name) === folded(name));
    return (alike.find((ted) => ted.name === name) ?? alike[0])?.id;
  }

  #ownerOfAddress(address: string): string | undefined {
    return this.#teds.flatMap((ted) => ted.nodes[ted.vertexOfAddress(address) ?? -1]?.id ?? [])[0];
  }
}
