import { expectation } from '../input/validate.ts';
import { shown } from '../input/words.ts';
import { type Column, columnsOf, type Field, type Measure, misspelt } from './fields.ts';
import type { NodeRow, Reading, Row } from './model.ts';
import { commonMark, type DecimalMark, isAmbiguous, magnitudeOf, markOf, quantityOf } from './numbers.ts';

/** What exporters and people write for a value that they do not have. */
const ABSENT = /^(?:|[-–—?]|none|null|nan|n\/?a|unknown)$/i;

/** How a link list writes numbers. Other formats always have a decimal point. */
export interface Locale {
  readonly delimiter: string;
  /** The mark that the file's plain numbers prove. */
  readonly mark?: DecimalMark;
}

type Described = Row & Pick<NodeRow, 'repeats'>;

/** The attributes of all nodes or of all links. Each method gives a value for every row. */
export class Attributes {
  readonly names: readonly string[];
  readonly used = new Set<string>();
  readonly #rows: readonly Described[];
  readonly #reading: Reading;
  readonly #locale: Locale | undefined;

  constructor(rows: readonly Described[], reading: Reading, locale?: Locale) {
    const names = new Set<string>();
    for (const row of rows) for (const name of row.values.keys()) names.add(name);
    this.names = [...names];
    this.#rows = rows;
    this.#reading = reading;
    this.#locale = locale;
  }

  columnOf(field: Field): Column | undefined {
    return columnsOf(field, this.names).find(({ name }) => this.#rows.some((row) => this.#cells(row, name).length > 0));
  }

  /** Names may be words such as "None", so only an empty one is absent. */
  texts(field: Field): (string | undefined)[] {
    const names = columnsOf(field, this.names).map(({ name }) => name);
    if (names.length > 0) this.used.add(names[0]);
    return this.#rows.map(({ values }) => names.map((name) => values.get(name)?.trim()).find(Boolean));
  }

  /** `read` gives undefined for text that is not `what`. */
  read<Value>(
    column: Column | undefined,
    what: string,
    read: (text: string, line: number) => Value | undefined,
  ): (Value | undefined)[] {
    if (!column) return [];
    const { name } = column;
    this.used.add(name);
    return this.#rows.map((row) => {
      const cells = this.#cells(row, name);
      const values = cells.map(
        ({ text, line }) => read(text, line) ?? this.#reading.fail(line, `${name}: ${expectation(what, text)}`),
      );
      const other = cells[values.findIndex((value) => value !== values[0])];
      if (!other) return values[0];
      const first = `line ${cells[0].line} gives this node ${shown(cells[0].text)}`;
      return this.#reading.fail(other.line, `${name}: found ${shown(other.text)}, but ${first}`);
    });
  }

  measures(measure: Measure): (number | undefined)[] {
    const column = this.columnOf(measure);
    if (!column) return this.#refuseMisspelt(measure);
    const { scale, assumed, range, what } = measure;
    const { name, factor: stated } = column;
    const usual = this.#markOf(name, measure);
    return this.read(column, what, (text, line) => {
      const quantity = quantityOf(text);
      if (!quantity) return undefined;
      const own = this.#locale && markOf(quantity);
      const isPlain = this.#locale?.delimiter === ',' && !quantity.numeral.includes(',');
      const mark = own ?? usual ?? (isAmbiguous(quantity) && !isPlain ? this.#refuseAmbiguous(line, name, text) : '.');
      if (!this.#locale && quantity.numeral.includes(',')) return undefined;
      if (!quantity.unit && stated === undefined && assumed && !/^(?:linkspeedraw|km)$/i.test(name)) {
        this.#reading.assume(`Numbers in ${shown(name)} that have no unit are ${assumed[0]}.`);
      }
      const factor = quantity.unit ? scale?.(quantity.unit) : (stated ?? assumed?.[1] ?? 1);
      const value = Number((magnitudeOf(quantity, mark) * (factor ?? Number.NaN)).toPrecision(15));
      return value >= range[0] && value <= range[1] ? value : undefined;
    });
  }

  #cells(row: Described, name: string): { text: string; line: number }[] {
    return [row, ...(row.repeats ?? [])].flatMap(({ values, line }) => {
      const text = values.get(name)?.trim() ?? '';
      return ABSENT.test(text) ? [] : [{ text, line }];
    });
  }

  #markOf(name: string, { range }: Measure): DecimalMark | undefined {
    if (!this.#locale) return '.';
    const quantities = this.#rows.flatMap((row) =>
      this.#cells(row, name).flatMap(({ text }) => quantityOf(text) ?? []),
    );
    // Degrees have no thousands.
    if (range[1] < 1000) return quantities.some(({ numeral }) => numeral.includes(',')) ? ',' : '.';
    return commonMark(quantities) ?? this.#locale.mark;
  }

  #refuseAmbiguous(line: number, name: string, text: string): never {
    const [whole, fraction] = [text.replace(/[.,]/, ''), text.replace(/[.,]\d{3}/, '$&0')];
    const fix = `write ${shown(whole)} for the one, or ${shown(fraction)} for the other`;
    return this.#reading.fail(line, `${name}: ${shown(text)} may have thousands or decimals; ${fix}`);
  }

  /** In a typed file, a column that is nearly a known one would otherwise be lost. */
  #refuseMisspelt(field: Field): [] {
    if (!this.#locale || columnsOf(field, this.names).length > 0) return [];
    for (const name of this.names) {
      const meant = misspelt(name, field);
      if (meant) this.#reading.fail(undefined, `unknown column or unit ${shown(name)}; did you mean "${meant}"?`);
    }
    return [];
  }
}
