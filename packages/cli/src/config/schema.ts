import { API_PORT, domainTreeSchema, isLoopback } from '@hpce/api';
import { DEFAULT_CODE_POINTS } from '@hpce/pcep';
import { MAX_PEER_WAIT_MS, PROCEDURES } from '@hpce/root';
import { type Endpoint, LOG_LEVELS } from '@hpce/runtime';
import { addressSchema, domainIdSchema, integerSchema, prefixSchema } from '@hpce/ted';
import { z } from 'zod';
import { endpointSchema } from '../endpoint.ts';
import { GOBGP_PORT } from '../feeds/gobgp-client.ts';
import { limitsSchema } from './limits.ts';
import { childTrustFields, parentTrustFields } from './trust.ts';

/** Node fires a longer timer at once. */
const MAX_TIMER_MS = 2 ** 31 - 1;

const on = z.boolean().default(true);

const fileName = z.string().min(1, 'expected the name of a file');

/** A URL may hold a password, so no error repeats what was written. */
const natsSchema = z.preprocess(
  (written) => (typeof written === 'string' || Array.isArray(written) ? { servers: written } : written),
  z.strictObject({
    servers: z.preprocess(
      (written) => (typeof written === 'string' ? [written] : written),
      z.array(z.string(), 'expected a URL or a list of them').min(1, 'expected at least one URL'),
    ),
    user: z.string().optional(),
    passwordFile: fileName.optional(),
    caFile: fileName.optional(),
  }),
);

/** `true`, an address, or all the fields. */
const bgpLsSchema = z.preprocess(
  (written) => {
    if (typeof written === 'boolean') return written ? {} : undefined;
    return typeof written === 'string' || typeof written === 'number' ? { address: written } : written;
  },
  z
    .strictObject({
      address: endpointSchema(GOBGP_PORT).prefault('127.0.0.1'),
      caFile: fileName.optional(),
      settleMs: integerSchema(1, 600_000).default(5000),
    })
    .optional(),
);

const common = {
  nats: natsSchema.optional(),
  store: natsSchema.optional(),
  storeCopies: integerSchema(1, 5).optional(),
  keepalive: integerSchema(1, 63).optional(),
  limits: limitsSchema.prefault({}),
  cluster: z
    .string()
    .regex(/^[\w-]{1,32}$/, 'expected up to 32 letters, digits, - and _')
    .default('hpce'),
  listen: endpointSchema().prefault('127.0.0.1'),
  http: z.union([z.literal(false), endpointSchema(API_PORT)], { error: 'expected HOST:PORT or false' }).optional(),
  tokenFile: fileName.optional(),
  p2mp: z.strictObject({ singleDomain: on, multiDomain: on, advertise: on }).optional(),
  procedure: z.enum(PROCEDURES).optional(),
  domainTrees: z.array(domainTreeSchema).optional(),
  waitMs: integerSchema(1, MAX_PEER_WAIT_MS).optional(),
  stateTimeoutMs: integerSchema(0, MAX_TIMER_MS).optional(),
  commandTimeoutMs: integerSchema(1, 600_000).optional(),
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

export const parentSchema = z.strictObject({ ...common, ...parentTrustFields }).check(checkHttp);

export const childSchema = z
  .strictObject({
    domain: fileName,
    bgpLs: bgpLsSchema.optional(),
    ...common,
    ...childTrustFields,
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
    routers: z.record(addressSchema as z.ZodType<string, string>, addressSchema).optional(),
    codePoints: codePointsSchema.optional(),
    secretFile: fileName.optional(),
  })
  .check(checkHttp)
  .check(({ value: { nats, store, parent, secretFile }, issues }) => {
    const fault = (field: string, message: string): unknown =>
      issues.push({ code: 'custom', input: undefined, path: [field], message });
    if (parent === true && !nats) fault('parent', 'a parent on the bus needs "nats"; otherwise give its HOST:PORT');
    if (secretFile && !nats && !store)
      fault('secretFile', 'the secret seals records in NATS, so it needs "nats" or "store"');
    if (store && !secretFile) fault('store', 'needs "secretFile", which seals the records');
  });

export type ParentConfig = z.output<typeof parentSchema>;
export type ChildConfig = z.output<typeof childSchema>;

export type NatsConfig = z.output<typeof natsSchema>;
export type CommonConfig = z.output<z.ZodObject<typeof common>>;
