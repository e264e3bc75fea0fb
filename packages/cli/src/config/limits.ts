import { z } from 'zod';

export const limitsSchema = z.strictObject({});
