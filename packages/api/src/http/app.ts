import type { Pce } from '@hpce/control';
import type { Workload } from '@hpce/runtime';
import type {
  FastifyBaseLogger,
  FastifyInstance,
  FastifyTypeProvider,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerDefault,
} from 'fastify';
import type { z } from 'zod';
import type { Json } from '../json.ts';
import type { Names } from '../requests/names.ts';
import type { Access } from './access.ts';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** By default a GET is a `read`, and any other method changes `state`. */
    readonly kind?: 'path' | 'tree';
    readonly isEndless?: boolean;
    /** It is answered whatever the PCE's role and load. */
    readonly isProbe?: boolean;
  }
}

export interface ZodTypes extends FastifyTypeProvider {
  readonly validator: this['schema'] extends z.ZodType ? z.output<this['schema']> : unknown;
  readonly serializer: this['schema'] extends z.ZodType ? Json<this['schema']> : unknown;
}

export type App = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  ZodTypes
>;

/** What the routes serve. The PCE's fields change with its replica's role, so read them at each request. */
export interface Served {
  readonly pce: Pce;
  readonly workload: Workload;
  readonly role: Pce['role'] | 'lab';
  warnings(): readonly string[];
  outage(): string | undefined;
  /** A reload replaces these two. */
  names: Names;
  access: Access;
}
