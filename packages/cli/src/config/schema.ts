import { dirname, resolve } from 'node:path';
import { API_PORT, type ApiOptions, domainTreeSchema, isLoopback, isToken } from '@hpce/api';
import { DEFAULT_CODE_POINTS, PCEP_PORT } from '@hpce/pcep';
import { PROCEDURES } from '@hpce/root';
import { type Endpoint, LOG_LEVELS } from '@hpce/runtime';
import {
  addressSchema,
  domainIdSchema,
  InputError,
  integerSchema,
  prefixSchema,
  readDocument,
  readText,
} from '@hpce/ted';
import { z } from 'zod';
import { endpointSchema, LOOPBACK_HOST } from '../endpoint.ts';

/** Node fires a longer timer at once. */
const MAX_TIMER_MS = 2 ** 31 - 1;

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
  http: z.union([z.literal(false), endpointSchema(API_PORT)], { error: 'expected HOST:PORT or false' }).optional(),
  tokenFile: z.string().min(1, 'expected the name of a file').optional(),
  allow: addresses.optional(),
  p2mp: z.strictObject({ singleDomain: on, multiDomain: on, advertise: on }).optional(),
  procedure: z.enum(PROCEDURES).optional(),
  domainTrees: z.array(domainTreeSchema).optional(),
  waitMs: integerSchema(1, 600_000).optional(),
  workers: integerSchema(0, 1024).optional(),
  log: z.enum(LOG_LEVELS).default('info'),
};

function checkHttp({ value, issues }: z.core.ParsePayload<{ http?: Endpoint | false; tokenFile?: string }>): void {
  const { http, tokenFile } = value;
  if (issues.length > 0 || !http || tokenFile || isLoopback(http.host)) return;
  issues.push({ code: 'custom', input: http, path: ['http'], message: 'is not on loopback, so it needs "tokenFile"' });
}

/** From the top of the registries, which no standard has reached. */
const codePoint = (name: keyof typeof DEFAULT_CODE_POINTS): z.ZodType<number> =>
  integerSchema(256, 65535).default(DEFAULT_CODE_POINTS[name]);
const codePointsSchema = z
  .strictObject({
    replication: codePoint('replication'),
    merge: codePoint('merge'),
    memberTlv: codePoint('memberTlv'),
    signallingTlv: codePoint('signallingTlv'),
  })
  .refine(({ replication, merge }) => replication !== merge, '"replication" and "merge" must differ');

const parentSchema = z.strictObject(common).check(checkHttp);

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
    codePoints: codePointsSchema.optional(),
    secretFile: z.string().optional(),
    stateTimeoutMs: integerSchema(0, MAX_TIMER_MS).optional(),
    commandTimeoutMs: integerSchema(1, MAX_TIMER_MS).optional(),
  })
  .check(checkHttp)
  .check(({ value: { nats, parent, secretFile }, issues }) => {
    const fault = (field: string, message: string): unknown =>
      issues.push({ code: 'custom', input: undefined, path: [field], message });
    if (parent === true && !nats) fault('parent', 'a parent on the bus needs "nats"; otherwise give its HOST:PORT');
    if (secretFile && !nats) fault('secretFile', 'the secret seals records in NATS, so it needs "nats"');
  });

export type ParentConfig = z.output<typeof parentSchema>;
export type ChildConfig = z.output<typeof childSchema>;

/** Paths in a file count from its folder. */
function near(file: string, path: string | undefined): string | undefined {
  return path && resolve(dirname(file), path);
}

export function readParentConfig(file: string): ParentConfig {
  const config = readDocument(file, parentSchema);
  return { ...config, tokenFile: near(file, config.tokenFile) };
}

export function readChildConfig(file: string): ChildConfig {
  const config = readDocument(file, childSchema);
  return {
    ...config,
    domain: resolve(dirname(file), config.domain),
    secretFile: near(file, config.secretFile),
    tokenFile: near(file, config.tokenFile),
  };
}

function readToken(file: string): string {
  const token = readText(file).trim();
  if (isToken(token)) return token;
  throw new InputError(`${file}: expected a token: one line of printable ASCII, without spaces`);
}

/** PCEs that share a host have their own PCEP address or port, and by default their APIs must not collide either. */
export function apiOptionsOf({ http, listen, tokenFile }: ParentConfig): ApiOptions | undefined {
  if (http === false) return undefined;
  const endpoint = http ?? {
    host: isLoopback(listen.host) ? listen.host : LOOPBACK_HOST,
    port: listen.port === PCEP_PORT ? API_PORT : 0,
  };
  return { endpoint, token: tokenFile && readToken(tokenFile) };
}
