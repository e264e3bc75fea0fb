import { writeFileSync } from 'node:fs';
import type { Earlier } from '@hpce/api';
import { requestSchema } from '@hpce/api';
import { addressSchema, InputError, integerSchema, readDocument } from '@hpce/ted';
import { z } from 'zod';

const hopSchema = z.strictObject({
  node: addressSchema,
  key: z.strictObject({ key: integerSchema(0, 65535), pceId: addressSchema }).optional(),
  link: integerSchema(0, 2 ** 32 - 1).optional(),
});

const savedSchema = z.strictObject({
  version: z.literal(1),
  request: requestSchema,
  routes: z.array(z.array(hopSchema).min(1)),
});

export function readSaved(file: string): Earlier {
  const { request, routes } = readDocument(file, savedSchema);
  return { written: request, routes };
}

export function writeSaved(file: string, { written, routes: whole }: Earlier): void {
  const routes = whole.map((route) => route.map(({ node, key, link }) => ({ node, key, link })));
  try {
    writeFileSync(file, `${JSON.stringify({ version: 1, request: written, routes })}\n`);
  } catch (error) {
    throw new InputError(`${file}: cannot be written (${(error as NodeJS.ErrnoException).code})`);
  }
}
