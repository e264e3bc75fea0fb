import { SERVICE_KINDS, SERVICE_NAME, SETUPS, type ServiceKind } from '@hpce/control';
import { DIVERSITIES } from '@hpce/root';
import { integerSchema, nameSchema } from '@hpce/ted';
import { z } from 'zod';
import { optional, rateSchema, routingFields, treeFields, withoutNulls } from '../requests/schema.ts';

const MAX_BACKUPS = 7;

/** YAML 1.1 has more words for true and false. */
const flag = z.preprocess(
  (written) =>
    z.stringbool({ truthy: ['true', 'yes', 'on'], falsy: ['false', 'no', 'off'] }).safeParse(written).data ?? written,
  z.boolean(),
);

/** A number is refused, since YAML has made 7 of 007 by now. */
export const serviceNameSchema = z
  .string({ error: ({ input }) => (typeof input === 'number' ? 'expected text; put a number in quotes' : undefined) })
  .regex(SERVICE_NAME, 'expected up to 48 ASCII letters, digits, ".", "-" and "_", starting with a letter or digit');

const colour = integerSchema(1, 2 ** 32 - 1);

const pathFields = { destination: nameSchema };

const protectionFields = {
  backups: integerSchema(1, MAX_BACKUPS).describe(`From 1 (default) to ${MAX_BACKUPS}.`),
  standby: flag.describe('The backups are signalled before any failure. Default: true.'),
  diverse: z
    .preprocess((written) => (typeof written === 'string' ? [written] : written), z.array(z.enum(DIVERSITIES)).min(1))
    .describe('What the paths may not share, beside links.'),
  strict: flag.describe('No backup, rather than one that shares something. Default: true.'),
};

const bidirectionalFields = {
  sided: z.enum(['single', 'double']).describe('Default: double.'),
  coRouted: flag.describe('Both directions take the same links. Default: false.'),
  reverseBandwidth: rateSchema.describe('Default: the same as bandwidth.'),
};

const p2mpFields = {
  leaves: z.array(nameSchema).min(1, 'expected at least one leaf'),
  ...treeFields,
  localBranches: flag,
};

interface KindRules {
  /** The field that says where it goes. */
  readonly end: 'destination' | 'leaves';
  /** Those that not every kind has. */
  readonly fields: object;
  readonly setups: readonly (typeof SETUPS)[number][];
}

const KINDS: Readonly<Record<ServiceKind, KindRules>> = {
  p2p: { end: 'destination', fields: pathFields, setups: ['rsvp', 'sr'] },
  protected: { end: 'destination', fields: { ...pathFields, ...protectionFields }, setups: ['rsvp', 'sr'] },
  bidirectional: { end: 'destination', fields: { ...pathFields, ...bidirectionalFields }, setups: ['rsvp'] },
  p2mp: { end: 'leaves', fields: p2mpFields, setups: ['rsvp'] },
};

const fields = z.strictObject({
  name: serviceNameSchema,
  kind: z.enum(SERVICE_KINDS),
  source: nameSchema,
  ...optional({
    ...pathFields,
    ...p2mpFields,
    setup: z.enum(SETUPS).describe('Default: rsvp. Only p2p and protected take sr.'),
    colour: colour.describe('Of the SR policy.'),
    color: colour.describe('The same as colour.'),
    ...routingFields,
    reentry: flag,
    ...protectionFields,
    ...bidirectionalFields,
    reference: z.unknown().describe('Ignored.'),
  }),
});

export type WrittenService = z.output<typeof fields>;

function* faultsOf(written: Omit<WrittenService, 'name'>): Generator<[field: string, cause: string]> {
  const { kind, setup = 'rsvp' } = written;
  const { end, setups } = KINDS[kind];
  for (const field of Object.keys(written)) {
    const kinds = SERVICE_KINDS.filter((each) => field in KINDS[each].fields);
    if (kinds.length > 0 && !kinds.includes(kind))
      yield [field, `does not go with the kind ${kind}, only with ${kinds.join(', ')}`];
  }
  if (written[end] === undefined) yield [end, `is missing; a ${kind} service needs it`];
  if (!setups.includes(setup)) yield ['setup', `a ${kind} service is set up by ${setups.join(' or ')}, not ${setup}`];
  for (const field of ['colour', 'color'] as const) {
    if (field in written && setup !== 'sr') yield [field, 'belongs to an SR policy, so it needs "setup: sr"'];
  }
  if ('colour' in written && 'color' in written) yield ['color', 'give "colour" or "color", not both'];
}

function checkKind({ value, issues }: z.core.ParsePayload<Omit<WrittenService, 'name'>>): void {
  if (issues.length > 0) return;
  for (const [field, message] of faultsOf(value)) issues.push({ code: 'custom', input: value, path: [field], message });
}

/** A service file. */
export const serviceFileSchema = z.preprocess(withoutNulls, fields.check(checkKind));

/** The same, where the URL has the name. */
export const namelessServiceSchema = z.preprocess(withoutNulls, fields.partial({ name: true }).check(checkKind));
