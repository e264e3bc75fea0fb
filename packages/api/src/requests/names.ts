import type { DomainId } from '@hpce/root';
import { obtain } from '@hpce/runtime';
import { canonicalAddress, didYouMean, InputError, type Ted } from '@hpce/ted';

const folded = (name: string): string => name.normalize().trim().toLowerCase();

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
    if (this.#teds.length === 0) throw new InputError(`"${written}" is no IPv4 or IPv6 address${this.#hint}`);
    const ids = [...(this.#ids.get(folded(written)) ?? [])];
    if (ids.length === 1) return ids[0];
    const choices = ids.map((id) => `${this.domainNameOf(id)}/${this.nameOf(id)} (${id})`);
    if (ids.length > 1)
      throw new InputError(`"${written}" names ${ids.length} nodes; choose one of ${choices.join(', ')}`);
    const known = [...this.#nodes.values()].flatMap(({ name, ted }) => [name, `${ted.name}/${name}`]);
    throw new InputError(`no node is named "${written}"${didYouMean(written, known) || this.#hint}`);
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
    return this.#teds.find((ted) => folded(ted.name) === folded(name))?.id;
  }

  #ownerOfAddress(address: string): string | undefined {
    return this.#teds.flatMap((ted) => ted.nodes[ted.vertexOfAddress(address) ?? -1]?.id ?? [])[0];
  }
}
