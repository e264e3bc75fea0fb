import { statSync } from 'node:fs';
import { NODE_FIELDS, pathOf, serviceFileSchema } from '@hpce/api';
import { InputError, readDocument } from '@hpce/ted';
import { z } from 'zod';
import type { Refused } from './api-client.ts';

/** Checked, but as it was written, which is how the PCE keeps it. */
export function readServiceFile(file: string): unknown {
  let document: unknown;
  const keep = (value: unknown): unknown => {
    document = value;
    return value;
  };
  readDocument(file, z.preprocess(keep, serviceFileSchema), { keepNumerals: NODE_FIELDS });
  return document;
}

/** Throws the PCE's refusal with the line and column of its field, if the file can be read a second time. */
export function blameFile(file: string, { field, message }: Pick<Refused, 'field' | 'message'>): never {
  if (field !== undefined && statSync(file).isFile()) {
    const issue = { path: [...pathOf(field)], error: message.replace(`${field}: `, '') };
    readDocument(
      file,
      z.unknown().refine(() => false, issue),
    );
  }
  throw new InputError(`${file}: ${message}`);
}
