import type { Message } from '../model/objects.ts';
import { type Family, meaningOf, messageTypeName, namesOf, type Part, toHex } from './names.ts';

function plain(value: unknown): unknown {
  if (value instanceof Uint8Array) return toHex(value);
  if (typeof value === 'bigint') return String(value);
  // JSON has no NaN, infinity or negative zero, and a float on the wire may be any of them.
  if (typeof value === 'number') return Number.isFinite(value) ? value + 0 : String(value);
  return structuredClone(value);
}

function partToJson(family: Family, part: Part): Record<string, unknown> {
  const meaning = meaningOf(part);
  const json: Record<string, unknown> = meaning ? { kind: part.kind, meaning } : {};
  for (const [field, value] of Object.entries(part)) {
    if (value === undefined) continue;
    const nested = field === 'tlvs' || field === 'subobjects';
    json[field] = nested ? value.map((child: Part) => partToJson(field, child)) : plain(value);
    const names = namesOf(family, part, field, value);
    if (Array.isArray(names)) json[`${field.replace(/s$/, '')}Names`] = names;
    else if (names) json[`${field}Name`] = names;
  }
  return json;
}

/**
 * The message's own fields, safe for JSON: bytes are hex, and 64-bit numbers, NaN and infinities are text. Beside a code
 * point such as `metricType` stands `metricTypeName`, beside `flags` stands `flagNames`, and an error has a `meaning`.
 */
export function messageToJson({ type, objects, body }: Message): unknown {
  return {
    type,
    typeName: messageTypeName(type),
    objects: objects.map((object) => partToJson('objects', object)),
    ...(body && { body: toHex(body) }),
  };
}
