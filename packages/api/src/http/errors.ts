import { InvalidService } from '@hpce/control';
import {
  OverLimit,
  PeerSilent,
  RecordTooLarge,
  RequestCancelled,
  RequestRefused,
  StoreError,
  StoreFull,
} from '@hpce/runtime';
import { z } from 'zod';
import { FieldError } from '../field-error.ts';
import type { Json } from '../json.ts';

export const errorSchema = z
  .object({
    error: z.string().describe('What went wrong, in words.'),
    field: z.string().optional().describe('The field or parameter to blame, such as "leaves[2]".'),
  })
  .meta({ id: 'Error', description: 'A refusal or a failure.' });

export type ErrorJson = Json<typeof errorSchema>;

export class HttpError extends Error {
  override readonly name = 'HttpError';
  readonly statusCode: number;

  constructor(statusCode: number, message: string) {
    super(message);
    this.statusCode = statusCode;
  }
}

const LIMIT_STATUSES: Partial<Record<OverLimit['limit'], number>> = { leaves: 413, draining: 503 };

/** Undefined for a fault of our own, whose words are not for the client. */
export function refusalOf(error: unknown): [status: number, body: ErrorJson] | undefined {
  if (!(error instanceof Error)) return undefined;
  const { message } = error;
  if (error instanceof FieldError || error instanceof InvalidService)
    return [400, error.field ? { error: `${error.field}: ${message}`, field: error.field } : { error: message }];
  if (error instanceof RequestRefused) return [422, { error: message }];
  if (error instanceof PeerSilent || error instanceof RequestCancelled) return [503, { error: message }];
  if (error instanceof RecordTooLarge)
    return [413, { error: `${message}; raise max_payload in NATS, or ask for less` }];
  if (error instanceof StoreFull) return [507, { error: `${message}; delete services, or raise the quota` }];
  if (error instanceof StoreError) return [503, { error: `the store is not available: ${message}` }];
  if (error instanceof OverLimit) return [LIMIT_STATUSES[error.limit] ?? 429, { error: message }];
  if (error instanceof HttpError) return [error.statusCode, { error: message }];
  const status = 'statusCode' in error ? Number(error.statusCode) : 500;
  return status >= 400 && status < 500 ? [status, { error: message }] : undefined;
}
