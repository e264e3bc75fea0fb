import { SETUPS as LSP_SETUPS, SERVICE_KINDS, SERVICE_NAME, type ServiceKind } from '@hpce/control';
import { DIVERSITIES } from '@hpce/root';
import { integerSchema, nameSchema } from '@hpce/ted';
import { z } from 'zod';
import { optional, rateSchema, routingFields, treeFields, withoutNulls } from '../requests/schema.ts';

const MAX_BACKUPS = 7;
const SETUPS = [...LSP_SETUPS, 'associations'] as const;

/** YAML 1.1 has more words for true and false. */
const flag = z.preprocess(
  (written) =>
    z.stringbool({ truthy: ['true', 'yes', 'on'], falsy: ['false', 'no', 'off'] }).safeParse(written).data ?? written,
  z.boolean(),
);

/** A number is refused, since YAML has made 7 of 007 by now. */
const serviceNameSchema = z
  .string({ error: ({ input }) => (typeof input === 'number' ? 'expected text; put a number in quotes' : undefined) })
  .regex(SERVICE_NAME, 'expected up to 48 ASCII letters, digits, ".", "-" and "_", starting with a letter or digit');

const colour = integerSchema(1, 2 ** 32 - 1);

const pathFields = { source: nameSchema, destination: nameSchema };
const nodes = z.array(nameSchema).min(1, 'expected at least one node');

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

const anyTreeFields = { ...treeFields, localBranches: flag };

const p2mpFields = {
  source: nameSchema,
  leaves: z.array(nameSchema).min(1, 'expected at least one leaf'),
  nonAdjacent: flag.describe('RSVP-TE signals each later branch straight to its branch node. Default: false.'),
  ...anyTreeFields,
};

const mp2pFields = { sources: nodes, destination: nameSchema, ...anyTreeFields };

const mp2mpFields = {
  members: nodes,
  senders: nodes.describe('The members that send. Default: all.'),
  receivers: nodes.describe('The members that receive. Default: all.'),
  ...anyTreeFields,
};

interface KindRules {
  /** The fields that say where it runs. */
  readonly ends: readonly ('source' | 'destination' | 'leaves' | 'sources' | 'members')[];
  /** Those that not every kind has. */
  readonly fields: object;
  /** The default first. */
  readonly setups: readonly (typeof SETUPS)[number][];
}

const KINDS: Readonly<Record<ServiceKind, KindRules>> = {
  p2p: { ends: ['source', 'destination'], fields: pathFields, setups: ['rsvp', 'sr'] },
  protected: {
    ends: ['source', 'destination'],
    fields: { ...pathFields, ...protectionFields },
    setups: ['rsvp', 'sr'],
  },
  bidirectional: {
    ends: ['source', 'destination'],
    fields: { ...pathFields, ...bidirectionalFields },
    setups: ['rsvp'],
  },
  p2mp: { ends: ['source', 'leaves'], fields: p2mpFields, setups: ['rsvp', 'associations'] },
  mp2p: { ends: ['sources', 'destination'], fields: mp2pFields, setups: ['associations'] },
  mp2mp: { ends: ['members'], fields: mp2mpFields, setups: ['associations'] },
};

const fields = z.strictObject({
  name: serviceNameSchema,
  kind: z.enum(SERVICE_KINDS),
  ...optional({
    ...pathFields,
    ...p2mpFields,
    ...mp2pFields,
    ...mp2mpFields,
    fastReroute: z.enum(['facility', 'one-to-one']).describe('Local repair by RFC 4090. Default: none.'),
    setup: z
      .enum(SETUPS)
      .describe('Default: rsvp, or associations for mp2p and mp2mp. Only p2p and protected take sr.'),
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
  const { kind } = written;
  const { ends, setups } = KINDS[kind];
  const { setup = setups[0] } = written;
  for (const field of Object.keys(written)) {
    const kinds = SERVICE_KINDS.filter((each) => field in KINDS[each].fields);
    if (kinds.length > 0 && !kinds.includes(kind))
      yield [field, `does not go with the kind ${kind}, only with ${kinds.join(', ')}`];
  }
  for (const end of ends) if (written[end] === undefined) yield [end, `is missing; a ${kind} service needs it`];
  if (!setups.includes(setup)) yield ['setup', `a ${kind} service is set up by ${setups.join(' or ')}, not ${setup}`];
  for (const field of ['colour', 'color'] as const) {
    if (field in written && setup !== 'sr') yield [field, 'belongs to an SR policy, so it needs "setup: sr"'];
  }
  if (written.fastReroute && setup === 'sr')
    yield ['fastReroute', 'belongs to RSVP-TE, so it does not go with "setup: sr"'];
  if (written.nonAdjacent && setup !== 'rsvp') yield ['nonAdjacent', 'belongs to a tree with "setup: rsvp"'];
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
