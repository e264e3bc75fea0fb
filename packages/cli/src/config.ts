import { dirname, resolve } from 'node:path';
import { domainTreeSchema } from '@hpce/api';
import { PROCEDURES } from '@hpce/root';
import { LOG_LEVELS } from '@hpce/runtime';
import { addressSchema, domainIdSchema, integerSchema, prefixSchema, readDocument } from '@hpce/ted';
import { z } from 'zod';
import { endpointSchema } from './endpoint.ts';

const DEFAULT_HTTP_PORT = 8189;

const addresses = z.array(
  z.union([addressSchema, prefixSchema], { error: 'expected an address, or a prefix such as "10.1.0.0/16"' }),
);
const on = z.boolean().default(true);

const common = {
  nats: z.string().optional(),
  cluster: z
    .string()
    .regex(/^[\w-]{1,32}$/, 'expected up to 32 letters, digits, - and _')
    .default('hpce'),
  listen: endpointSchema().prefault('127.0.0.1'),
  http: endpointSchema(DEFAULT_HTTP_PORT).optional(),
  allow: addresses.optional(),
  p2mp: z.strictObject({ singleDomain: on, multiDomain: on, advertise: on }).optional(),
  procedure: z.enum(PROCEDURES).optional(),
  domainTrees: z.array(domainTreeSchema).optional(),
  waitMs: integerSchema(1, 600_000).optional(),
  workers: integerSchema(0, 1024).optional(),
  log: z.enum(LOG_LEVELS).default('info'),
};

const parentSchema = z.strictObject(common);

const childSchema = z
  .strictObject({
    domain: z.string(),
    ...common,
    parent: z.union([z.boolean(), endpointSchema()], { error: 'expected true, false or HOST:PORT' }).optional(),
    peers: z
      .array(
        z.strictObject({
          domain: domainIdSchema,
          address: endpointSchema().optional(),
          prefixes: z.array(prefixSchema).optional(),
        }),
      )
      .optional(),
    pceIds: z.array(addressSchema).min(1).optional(),
    operators: addresses.optional(),
    routers: z.record(addressSchema as z.ZodType<string, string>, addressSchema).optional(),
    secretFile: z.string().optional(),
  })
  .check(({ value: { nats, parent, secretFile }, issues }) => {
    const fault = (field: string, message: string): unknown =>
      issues.push({ code: 'custom', input: undefined, path: [field], message });
    if (parent === true && !nats) fault('parent', 'a parent on the bus needs "nats"; otherwise give its HOST:PORT');
    if (secretFile && !nats) fault('secretFile', 'the secret seals records in NATS, so it needs "nats"');
  });

export type ParentConfig = z.output<typeof parentSchema>;
export type ChildConfig = z.output<typeof childSchema>;

export function readParentConfig(file: string): ParentConfig {
  return readDocument(file, parentSchema);
}

/** Paths in the file count from its folder. */
export function readChildConfig(file: string): ChildConfig {
  const config = readDocument(file, childSchema);
  const near = (path: string): string => resolve(dirname(file), path);
  return { ...config, domain: near(config.domain), secretFile: config.secretFile && near(config.secretFile) };
}
