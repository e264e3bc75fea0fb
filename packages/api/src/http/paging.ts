import { integerSchema } from '@hpce/ted';
import { z } from 'zod';

const DEFAULT_LIMIT = 1000;
const MAX_LIMIT = 10_000;

export const pageQuery = z.strictObject({
  limit: integerSchema(0, MAX_LIMIT).optional().describe(`At most ${MAX_LIMIT}. Default: ${DEFAULT_LIMIT}.`),
  offset: integerSchema(0, Number.MAX_SAFE_INTEGER).optional().describe('How many items to skip.'),
});

export interface Page<Item> {
  readonly total: number;
  readonly items: readonly Item[];
}

export function pageSchema<Item extends z.ZodType>(
  item: Item,
): z.ZodObject<{ total: z.ZodInt; items: z.ZodArray<Item> }> {
  return z
    .object({ total: z.int().describe('How many items there are on all pages.'), items: z.array(item) })
    .describe('One page.');
}

export function pageOf<Item, Shown>(
  all: readonly Item[],
  { limit = DEFAULT_LIMIT, offset = 0 }: z.output<typeof pageQuery>,
  show: (item: Item) => Shown,
): Page<Shown> {
  return { total: all.length, items: all.slice(offset, offset + limit).map(show) };
}
