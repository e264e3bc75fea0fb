import {
  type DomainView,
  type LinkView,
  LSP_STATES,
  type Lsp,
  SERVICE_KINDS,
  SERVICE_STATES,
  SETUPS,
  type ServiceStatus,
  type SessionView,
} from '@hpce/control';
import { SrFlag, type Subobject } from '@hpce/pcep';
import { DIVERSITIES } from '@hpce/root';
import { z } from 'zod';
import { domainJson, domainJsonSchema, type Json } from '../json.ts';

// A response holds only what these schemas list, whatever else the model gains.

const texts = z.array(z.string());
const time = z.iso.datetime();
const bitsPerSecond = z.number().describe('Bits a second.');
const diversities = z.array(z.enum(DIVERSITIES));

const routeSchema = z
  .array(
    z.object({
      node: z.string(),
      key: z
        .object({ key: z.int(), pceId: z.string() })
        .optional()
        .describe('The node is reached by a hidden segment.'),
      link: z.int().optional().describe('The interface id at the node before, for one of several parallel links.'),
    }),
  )
  .meta({ id: 'Route' });

export const serviceSchema = z
  .object({
    name: z.string(),
    kind: z.enum(SERVICE_KINDS),
    state: z.enum(SERVICE_STATES),
    reason: z.string().optional().describe('Why it is not up, or that an edit is being made, in words.'),
    since: time.describe('When the state last changed.'),
    repairs: z.int().describe('How often its routes were moved because of a failure.'),
    intent: z.record(z.string(), z.unknown()).describe('The service file as it was written.'),
    lsps: z.array(
      z.object({
        head: z.string(),
        name: z.string(),
        role: z.string().describe('path, tree, working, protection, forward or reverse.'),
        state: z.enum(LSP_STATES).optional().describe('Absent if the router reports no such LSP.'),
        routes: z.array(routeSchema),
        cost: z.number().optional(),
        disjoint: diversities.optional(),
        drift: texts.describe("How the router's report differs from what it was told."),
      }),
    ),
  })
  .meta({ id: 'Service', description: 'A service and its state.' });

export type ServiceJson = Json<typeof serviceSchema>;

const finite = (value: number | undefined): number | undefined => (Number.isFinite(value) ? value : undefined);

export function serviceJson({ spec: { name, kind, written }, since, lsps, ...rest }: ServiceStatus): ServiceJson {
  return {
    ...rest,
    name,
    kind,
    since: new Date(since).toISOString(),
    intent: JSON.parse(written),
    lsps: lsps.map((lsp) => ({ ...lsp, cost: finite(lsp.cost) })),
  };
}

const segmentSchema = z.object({
  label: z.int().optional(),
  index: z.int().optional(),
  local: z.string().optional().describe('The node, or the near end of the adjacency.'),
  remote: z.string().optional().describe('The far end of the adjacency.'),
});

const associationSchema = z.object({
  type: z.int(),
  id: z.int(),
  source: z.string(),
  globalSource: z.int().optional(),
  extendedId: z.string().optional().describe('In hex.'),
  protection: z.object({ type: z.int().optional(), protecting: z.boolean(), secondary: z.boolean() }).optional(),
  bidirectional: z.object({ reverse: z.boolean(), coRouted: z.boolean() }).optional(),
  disjointness: z.object({ kinds: diversities, shortestFirst: z.boolean(), strict: z.boolean() }).optional(),
});

export const lspSchema = z
  .object({
    head: z.string().describe('The router that reports it.'),
    name: z.string(),
    plspId: z.int(),
    state: z.enum(LSP_STATES),
    setup: z.enum(SETUPS),
    p2mp: z.boolean(),
    source: z.string(),
    leaves: texts,
    downLeaves: texts,
    bandwidth: bitsPerSecond.optional(),
    delegated: z.boolean(),
    initiated: z.boolean().describe('A PCE created it.'),
    adminUp: z.boolean(),
    stale: z.boolean().describe('Its session has ended, and no later one has confirmed it.'),
    routes: z.array(routeSchema).describe('The routes that it takes: those of its RROs, or else of its EROs.'),
    segments: z.array(segmentSchema).optional(),
    associations: z.array(associationSchema),
    tunnelId: z.int().optional(),
    error: z.string().optional().describe('What the router says went wrong.'),
    errorNode: z.string().optional(),
    trouble: z.string().optional().describe('Why its route cannot stay, as far as the PCEs know.'),
  })
  .meta({ id: 'Lsp' });

export type LspJson = Json<typeof lspSchema>;

/** A label is the top 20 bits of its SID (RFC 8664, 4.3.1). */
function segmentJson(hop: Subobject): Json<typeof segmentSchema>[] {
  if (hop.kind !== 'sr') return [];
  const { sid, flags, nai } = hop;
  const id = sid !== undefined && flags & SrFlag.Mpls ? { label: sid >>> 12 } : { index: sid };
  return [{ ...id, local: nai?.local, remote: nai?.remote }];
}

export function lspJson(lsp: Lsp): LspJson {
  const routes = lsp.actual ?? lsp.routes;
  return { ...lsp, routes, bandwidth: finite(lsp.bandwidth), segments: lsp.segments?.flatMap(segmentJson) };
}

export const sessionSchema = z
  .object({
    peer: z.string().describe('An address, or a name on the bus.'),
    role: z.enum(['router', 'parent', 'child', 'pce', 'client']),
    node: z.string().optional(),
    domain: domainJsonSchema.optional(),
    since: time,
    capabilities: texts.describe('What both Opens allow.'),
    msd: z.int().optional(),
    synchronised: z.boolean().optional().describe('Absent for a session that is not stateful.'),
    lsps: z.int(),
    sent: z.int().describe('Messages.'),
    received: z.int().describe('Messages.'),
  })
  .meta({ id: 'Session' });

export type SessionJson = Json<typeof sessionSchema>;

export function sessionJson({ domain, since, msd, ...rest }: SessionView): SessionJson {
  return { ...rest, domain: domain && domainJson(domain), since: new Date(since).toISOString(), msd: finite(msd) };
}

export const domainSchema = z
  .object({
    domain: domainJsonSchema,
    name: z.string(),
    connected: z.boolean().describe('Its PCE is this one, or has a session with it.'),
    transit: z.union([z.boolean(), z.array(z.int())]).describe('Whether it carries transit, or for which source ASes.'),
    prefixes: texts,
    peerings: z.array(
      z.object({ from: z.string(), to: z.string(), neighbour: domainJsonSchema, outbound: z.boolean() }),
    ),
  })
  .meta({ id: 'Domain' });

export type DomainJson = Json<typeof domainSchema>;

export function domainViewJson({ domain, peerings, ...rest }: DomainView): DomainJson {
  return {
    ...rest,
    domain: domainJson(domain),
    peerings: peerings.map((peering) => ({ ...peering, neighbour: domainJson(peering.neighbour) })),
  };
}

export const nodeSchema = z
  .object({
    id: z.string(),
    name: z.string(),
    lat: z.number().optional(),
    lon: z.number().optional(),
    up: z.boolean(),
    overloaded: z.boolean().optional(),
  })
  .meta({ id: 'Node' });

export type NodeJson = Json<typeof nodeSchema>;

export const linkSchema = z
  .object({
    from: z.string(),
    to: z.string(),
    interface: z.int().describe('Its id at "from", which tells parallel links apart.'),
    neighbour: domainJsonSchema.optional().describe('Only for a peering.'),
    up: z.boolean(),
    metric: z.number(),
    igpMetric: z.number(),
    delayUs: z.number().optional(),
    bandwidth: bitsPerSecond.optional().describe('Bits a second. Absent where it is unlimited.'),
    reserved: bitsPerSecond,
  })
  .meta({ id: 'Link', description: 'One direction of a link or peering.' });

export type LinkJson = Json<typeof linkSchema>;

export function linkJson({ neighbour, delayUs, bandwidth, ...rest }: LinkView): LinkJson {
  return {
    ...rest,
    neighbour: neighbour && domainJson(neighbour),
    delayUs: finite(delayUs),
    bandwidth: finite(bandwidth),
  };
}
