import type { FastifySchemaCompiler } from 'fastify';
import type { z } from 'zod';
import { parseFields } from '../field-error.ts';

function compiler(keepsBody: boolean): FastifySchemaCompiler<unknown> {
  return ({ schema, httpPart }) =>
    (data: unknown) => {
      try {
        const value = parseFields(data, schema as z.ZodType);
        return { value: keepsBody && httpPart === 'body' ? data : value };
      } catch (error) {
        return { error: error as Error };
      }
    };
}

/** Refuses in the same words as for a file. */
export const parsing = compiler(false);

/** The same, but the handler gets the body as it was written: "10G" is not yet a number. */
export const checkingOnly = compiler(true);
