import { z } from 'zod';
import { expectation } from './validate.ts';
import { nameSized } from './words.ts';

export const MAX_UINT32 = 2 ** 32 - 1;

export type Scalar<T> = z.ZodType<T, string | number>;

/** A number or a text, which `read` turns into a value or refuses. Errors say that `what` was expected. */
export function scalar<T>(what: string, read: (written: string | number) => T | undefined): Scalar<T> {
  return z
    .union([z.number(), z.string()], { error: (issue) => expectation(what, issue.input) })
    .transform((written, context) => {
      const value = read(typeof written === 'string' ? written.trim() : written);
      if (value !== undefined) return value;
      context.issues.push({ code: 'custom', input: written, message: expectation(what, written) });
      return z.NEVER;
    });
}

/** Commas are refused: "1,500" is 1500 to some people and 1.5 to others. */
const NUMERAL = /^(?:[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|0x[\da-f]+)$/i;

function numberWithin(written: string | number, low: number, high: number): number | undefined {
  const value = typeof written === 'number' || NUMERAL.test(written) ? Number(written) : Number.NaN;
  return value >= low && value <= high ? value : undefined;
}

export function integerWithin(written: string | number, low: number, high: number): number | undefined {
  const value = numberWithin(written, low, high);
  return Number.isInteger(value) ? value : undefined;
}

export function numberSchema(low: number, high: number): Scalar<number> {
  return scalar(`a ${low === 0 ? 'non-negative number up' : `number from ${low}`} to ${high}`, (written) =>
    numberWithin(written, low, high),
  );
}

export function integerSchema(low: number, high: number): Scalar<number> {
  return scalar(`a whole number from ${low} to ${high}`, (written) => integerWithin(written, low, high));
}

/** Names are composed (NFC) and get plain spaces, so that they compare equal however they were typed. */
export const nameSchema = scalar('a name of 1 to 255 printable characters', (written) => {
  const name = nameSized(String(written))
    .normalize()
    .replace(/\p{Zs}/gu, ' ');
  return name.length >= 1 && name.length <= 255 && !/[\p{Cc}\p{Cs}\p{Zl}\p{Zp}]/u.test(name) ? name : undefined;
});

const FLAG_WORDS: ReadonlyMap<string, boolean> = new Map([
  ...['true', 'yes', 'on'].map((word) => [word, true] as const),
  ...['false', 'no', 'off'].map((word) => [word, false] as const),
]);

/** YAML 1.1 and spreadsheets have more words for true and false. Any other value is left as it is. */
export function readFlag(written: unknown): unknown {
  return typeof written === 'string' ? (FLAG_WORDS.get(written.trim().toLowerCase()) ?? written) : written;
}

/** A capital B would mean bytes, so it is refused. */
const BANDWIDTH = /^(\d+(?:\.\d+)?(?:[eE][+-]?\d+)?)\s*([kKmMgGtT]?)(?:bps|b\/s|b|[bB]its?(?:\/s)?)?$/;

function readBandwidth(written: string | number): number | undefined {
  if (typeof written === 'number') return numberWithin(written, 0, Number.MAX_VALUE);
  const match = BANDWIDTH.exec(written);
  if (!match) return undefined;
  const scale = 1000 ** ['', 'k', 'm', 'g', 't'].indexOf(match[2].toLowerCase());
  // Rounding keeps "4.1G" from falling just short of 4100000000.
  return numberWithin(Number((Number(match[1]) * scale).toPrecision(15)), 0, Number.MAX_VALUE);
}

export const bandwidthSchema = scalar('bits a second, such as 10000000000, "10G" or "10 Gbps"', readBandwidth);
