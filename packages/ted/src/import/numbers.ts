export type DecimalMark = '.' | ',';

/** A numeral in any locale, and the unit after it. */
const QUANTITY = /^([+-]?[\d.,](?:[\d.,]|[ '’](?=\d{3}(?!\d)))*)(e[+-]?\d+)? ?([\p{L}°][\p{L}/]*|)$/iu;

/** "1,500" is 1500 to some people and 1.5 to others. */
const AMBIGUOUS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;

const GROUPED: Readonly<Record<DecimalMark, RegExp>> = {
  '.': /^[+-]?(?:\d*|\d{1,3}(?:,\d{2,3})*,\d{3}|\d{1,3}(?:[ '’]\d{3})+)(?:\.\d*)?$/,
  ',': /^[+-]?(?:\d*|\d{1,3}(?:[. '’]\d{3})+)(?:,\d*)?$/,
};

export interface Quantity {
  readonly numeral: string;
  readonly exponent: string;
  readonly unit: string;
}

export function quantityOf(text: string): Quantity | undefined {
  const match = QUANTITY.exec(text.replace(/\s+/g, ' ').replace('−', '-'));
  return match ? { numeral: match[1], exponent: match[2] ?? '', unit: match[3] } : undefined;
}

export function isAmbiguous({ numeral, exponent }: Quantity): boolean {
  return exponent === '' && AMBIGUOUS.test(numeral);
}

/** The decimal mark that a numeral proves, if it can be read in only one way. */
export function markOf(quantity: Quantity): DecimalMark | undefined {
  const marks = quantity.numeral.match(/[.,]/g);
  if (!marks || isAmbiguous(quantity)) return undefined;
  const onlyGroups = marks.length > 1 && marks[0] === marks.at(-1);
  return (marks.at(-1) === '.') === onlyGroups ? ',' : '.';
}

/** The one mark that these numerals agree on. */
export function commonMark(quantities: readonly Quantity[]): DecimalMark | undefined {
  const marks = new Set(quantities.flatMap((each) => markOf(each) ?? []));
  return marks.size === 1 ? [...marks][0] : undefined;
}

/** NaN if the digits are not grouped as that mark's users group them. */
export function magnitudeOf({ numeral, exponent }: Quantity, mark: DecimalMark): number {
  if (!GROUPED[mark].test(numeral)) return Number.NaN;
  return Number(numeral.replace(mark === '.' ? /[, '’]/g : /[. '’]/g, '').replace(',', '.') + exponent);
}
