import { SaxesParser, type SaxesTagPlain } from 'saxes';
import { MAX_DEPTH, TOO_DEEP } from '../../input/source.ts';
import type { LinkRow, NodeRow, Reading, Row, Tables } from '../model.ts';
import { tablesOf } from './drawings.ts';

/** Each default is copied to every node or edge, so a short file could fill the memory. */
const MAX_DEFAULTS = 20_000_000;

interface Key {
  /** Undefined for yEd's graphics. */
  readonly name: string | undefined;
  readonly scope: string;
  fallback?: string;
}

interface Element {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  /** The graph, node or edge that it is or lies in. */
  readonly owner: Row | undefined;
  readonly node: NodeRow | undefined;
  readonly directed: boolean;
  /** Inside <data>, elements belong to other schemas. */
  readonly isForeign: boolean;
  text: string;
}

class GraphmlReader {
  readonly #reading: Reading;
  readonly #parser = new SaxesParser();
  readonly #keys = new Map<string, Key>();
  readonly #open: Element[] = [];
  readonly #nodes: NodeRow[] = [];
  readonly #links: LinkRow[] = [];
  readonly #parents = new Map<string, string>();
  readonly #drawnLabels = new Map<Row, string>();
  /** Lines before the XML declaration, which must come first for the parser. */
  readonly #skipped: number;
  #graph: Row | undefined;
  #isYed = false;

  constructor(reading: Reading) {
    this.#reading = reading;
    this.#skipped = reading.text.slice(0, reading.text.indexOf('<')).split('\n').length - 1;
  }

  read(): Tables {
    const parser = this.#parser;
    const addText = (text: string): void => {
      const element = this.#open.at(-1);
      if (element && !['graphml', 'graph'].includes(element.name)) element.text += text;
    };
    parser.on('error', ({ message }) => this.#fail(`not valid XML: ${message.replace(/^\d+:\d+: |\.$/g, '')}`));
    parser.on('doctype', (doctype) => {
      if (doctype.includes('<!ENTITY')) this.#fail('declares XML entities; only the built-in ones are expanded');
    });
    parser.on('opentag', (tag) => this.#begin(tag));
    parser.on('text', addText);
    parser.on('cdata', addText);
    parser.on('closetag', () => this.#end());
    parser.write(this.#reading.text.trimStart()).close();
    for (const [{ values }, label] of this.#drawnLabels) if (!values.get('label')) values.set('label', label);
    this.#fillDefaults();
    const name = ['label', 'name', 'Network'].map((key) => this.#graph?.values.get(key)).find(Boolean);
    const drawing = { name, nodes: this.#nodes, links: this.#links, parents: this.#parents, isYed: this.#isYed };
    return tablesOf(drawing, this.#reading);
  }

  #fillDefaults(): void {
    const keys = [...this.#keys.values()].filter(({ fallback }) => fallback);
    for (const [kind, rows] of Object.entries({ node: this.#nodes, edge: this.#links })) {
      const own = keys.filter(({ scope }) => scope.includes(kind) || scope.includes('all'));
      if (own.length * rows.length > MAX_DEFAULTS)
        this.#reading.fail(
          undefined,
          `its keys' defaults stand for more than ${MAX_DEFAULTS} values; remove unused keys`,
        );
      for (const { name, fallback = '' } of own)
        for (const { values } of rows) if (name !== undefined && !values.has(name)) values.set(name, fallback);
    }
  }

  get #line(): number {
    return this.#parser.line + this.#skipped;
  }

  #fail(cause: string): never {
    return this.#reading.fail(this.#line, cause);
  }

  #begin({ name: qualified, attributes }: SaxesTagPlain): void {
    const name = qualified.replace(/^.*:/, '');
    const outer = this.#open.at(-1);
    if (!outer && name !== 'graphml') this.#fail(`is XML, but not GraphML: it starts with <${qualified}>`);
    if (this.#open.length === MAX_DEPTH) this.#fail(TOO_DEEP);
    const isForeign = outer !== undefined && (outer.isForeign || outer.name === 'data');
    const { owner, node, directed = false } = outer ?? {};
    const element = { name, attributes, owner, node, directed, isForeign, text: '' };
    this.#open.push(isForeign ? element : { ...element, ...this.#declare(element) });
  }

  #declare({ name, attributes, node: parent, directed }: Element): Partial<Element> {
    const needed = (attribute: string): string =>
      attributes[attribute] ?? this.#fail(`<${name}> has no "${attribute}"`);
    const row = (): Row => ({ line: this.#line, values: new Map() });
    if (name === 'hyperedge') this.#fail('a <hyperedge> cannot be imported; draw it as a node with edges');
    if (name === 'key') {
      const isDrawn = attributes['yfiles.type'] !== undefined;
      this.#isYed ||= isDrawn;
      const own = attributes['attr.name'] ?? (isDrawn ? undefined : needed('id'));
      this.#keys.set(needed('id'), { name: own, scope: attributes.for ?? 'all' });
    } else if (name === 'graph') {
      if (!parent && this.#graph) this.#fail('a second graph starts here; a file may hold only one');
      const owner = row();
      this.#graph ??= owner;
      return { owner, directed: attributes.edgedefault ? attributes.edgedefault === 'directed' : directed };
    } else if (name === 'node') {
      const node = { ...row(), key: needed('id') };
      this.#nodes.push(node);
      if (parent) this.#parents.set(node.key, parent.key);
      return { owner: node, node };
    } else if (name === 'edge') {
      const own = attributes.directed === undefined ? directed : /^(?:true|1)$/i.test(attributes.directed);
      const link = { ...row(), from: needed('source'), to: needed('target'), directed: own };
      this.#reading.checkSize(this.#nodes.length, this.#links.push(link));
      return { owner: link };
    } else if (name === 'port') {
      return { owner: undefined };
    }
    return {};
  }

  #end(): void {
    const element = this.#open.pop();
    if (!element) return;
    const { name, attributes, owner, isForeign } = element;
    const text = element.text.trim();
    if (isForeign) {
      // yEd's desktop editor and yEd Live put a label's text in different places.
      const label = /^(?:(?:Node|Edge)Label|Label\.Text)$/.test(name) ? text : name === 'Label' && attributes.Text;
      if (owner && label && !this.#drawnLabels.has(owner)) this.#drawnLabels.set(owner, label);
    } else if (name === 'default') {
      const key = this.#keys.get(this.#open.at(-1)?.attributes.id ?? '');
      if (key) key.fallback = text;
    } else if (name === 'data' && attributes.key !== undefined && text) {
      const { name: own } = this.#keys.get(attributes.key) ?? { name: attributes.key };
      if (own !== undefined) owner?.values.set(own, text);
    }
  }
}

export function readGraphml(reading: Reading): Tables {
  return new GraphmlReader(reading).read();
}
