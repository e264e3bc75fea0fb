import type { ChildTrust } from '@hpce/child';
import type { ParentTrust } from '@hpce/parent';
import { addressSchema, prefixSchema } from '@hpce/ted';
import { z } from 'zod';

const addresses = z.array(
  z.union([addressSchema, prefixSchema], { error: 'expected an address, or a prefix such as "10.1.0.0/16"' }),
);

export const parentTrustFields = { allow: addresses.optional() };
export const childTrustFields = { allow: addresses.optional(), operators: addresses.optional() };

type Written<Fields extends z.ZodRawShape> = z.output<z.ZodObject<Fields>>;

/** `near` makes a path count from the configuration's folder. Throws InputError. */
export function parentTrustOf(
  { allow }: Written<typeof parentTrustFields>,
  _near: (path: string) => string,
): ParentTrust {
  return { allow };
}

export function childTrustOf(
  { allow, operators }: Written<typeof childTrustFields>,
  _near: (path: string) => string,
): ChildTrust {
  return { allow, operators };
}
