import { isKnownMessageType } from '../model/code-points.ts';
import { SrFlag } from '../model/flags.ts';
import type { Message } from '../model/objects.ts';
import { type Family, inWords, meaningOf, messageTypeName, namesOf, type Part, titleOf, toHex } from './names.ts';

const INDENT = '  ';
const NOT_FIELDS: readonly string[] = ['kind', 'processingRule', 'ignored', 'loose', 'tlvs', 'subobjects'];
/** Lists that can be long get a line for each item. */
const LISTS: readonly string[] = ['destinations', 'ranges'];

/** Only printable ASCII gets through, so a peer's text cannot steer a terminal or forge a line. */
function quote(text: string): string {
  const escaped = text.replace(/["\\]/g, '\\$&').replace(/[^ -~]/g, (character) => {
    const code = character.charCodeAt(0);
    return code > 0xff ? `\\u${code.toString(16).padStart(4, '0')}` : `\\x${code.toString(16).padStart(2, '0')}`;
  });
  return `"${escaped}"`;
}

/** The fewest digits that give the same 32-bit float: 0.1, not 0.10000000149011612. */
function shortFloat(value: number): number {
  for (let digits = 1; digits <= 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

function valueText(value: unknown): string {
  if (value instanceof Uint8Array) return value.length > 0 ? `0x${toHex(value)}` : 'empty';
  if (Array.isArray(value)) return value.map(valueText).join(' ') || 'none';
  if (typeof value === 'number' && !Number.isInteger(value)) return String(shortFloat(value));
  if (typeof value !== 'object' || value === null) return String(value);
  return Object.entries(value)
    .map(([field, inner]) => `${inWords(field)} ${valueText(inner)}`)
    .join(', ');
}

function fieldText(family: Family, part: Part, field: string, value: unknown): string {
  if (typeof value === 'boolean') return value ? inWords(field) : `${inWords(field)} no`;
  let text = valueText(value);
  if (field === 'name') text = quote(text);
  if (field === 'flags') text = `0x${Number(value).toString(16)}`;
  const isLabel = part.kind === 'sr' && field === 'sid' && part.flags & SrFlag.Mpls;
  const names = isLabel ? `label ${Number(value) >>> 12}` : [namesOf(family, part, field, value)].flat().join(', ');
  const label = field === part.kind ? '' : `${inWords(field)} `;
  return `${label}${text}${names && ` (${names})`}`;
}

function summary(family: Family, part: Part): string {
  const prefix = part.kind === 'prefix' ? [`${part.address}/${part.prefixLength}`] : [];
  const shown = [...NOT_FIELDS, ...LISTS, ...(part.kind === 'prefix' ? ['address', 'prefixLength'] : [])];
  const fields = Object.entries(part)
    .filter(([field, value]) => value !== undefined && !shown.includes(field))
    .map(([field, value]) => fieldText(family, part, field, value));
  return meaningOf(part) ?? [...prefix, ...fields].join(', ');
}

function marks(part: Part, excluded: boolean): string {
  const set = [
    'processingRule' in part && part.processingRule && 'P',
    'ignored' in part && part.ignored && 'I',
    'loose' in part && part.loose && (excluded ? 'if possible' : 'loose'),
  ].filter(Boolean);
  return set.length > 0 ? ` [${set.join(', ')}]` : '';
}

function partLines(family: Family, part: Part, excluded = false): string[] {
  const title = `${titleOf(family, part)}${family === 'tlvs' ? ' TLV' : ''}${marks(part, excluded)}`;
  const fields = summary(family, part);
  const excludes = part.kind === 'xro' || part.kind === 'exrs';
  const children = Object.entries(part).flatMap(([field, items]): string[] => {
    if (field === 'tlvs' || field === 'subobjects')
      return items.flatMap((item: Part) => partLines(field, item, excludes));
    return LISTS.includes(field) ? items.map(valueText) : [];
  });
  return [fields ? `${title}: ${fields}` : title, ...children.map((line) => INDENT + line)];
}

/** Text for people: the type, then an indented line for each object, TLV and subobject. It has no final newline. */
export function describeMessage({ type, objects, body }: Message): string {
  const lines = objects.flatMap((object) => partLines('objects', object));
  if (body) lines.push(`body ${valueText(body)}`);
  const title = isKnownMessageType(type) ? messageTypeName(type) : `Unknown message of type ${type}`;
  return [title, ...lines.map((line) => INDENT + line)].join('\n');
}
