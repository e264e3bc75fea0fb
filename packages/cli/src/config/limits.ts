import { DEFAULT_LIMITS } from '@hpce/runtime';
import { integerSchema } from '@hpce/ted';
import { z } from 'zod';

/** A longer timer would fire at once. */
const limit = integerSchema(1, 2 ** 31 - 1);

export const limitsSchema = z.strictObject({
  sessions: limit.default(DEFAULT_LIMITS.sessions),
  leaves: limit.default(DEFAULT_LIMITS.leaves),
  fragments: limit.default(DEFAULT_LIMITS.fragments),
  pending: limit.default(DEFAULT_LIMITS.pending),
  rate: limit.default(DEFAULT_LIMITS.rate),
  computeMs: limit.default(DEFAULT_LIMITS.computeMs),
});
