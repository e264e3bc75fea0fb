import type { DomainId } from '@hpce/root';
import { z } from 'zod';

type Frozen<Value> = Value extends object ? { readonly [Key in keyof Value]: Frozen<Value[Key]> } : Value;

/** What a response's schema describes. */
export type Json<Schema extends z.ZodType> = Frozen<z.output<Schema>>;

export const domainJsonSchema = z.union([z.int(), z.string()]).describe('An AS as a number, or "AS/area".');

/** An AS is a number, as in a request. */
export function domainJson(domain: DomainId): number | string {
  return /^\d+$/.test(domain) ? Number(domain) : domain;
}
