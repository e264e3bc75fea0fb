import { type Answer, type Offer, offersBehind } from '@hpce/root';
import { z } from 'zod';
import { domainJson, domainJsonSchema, type Json } from '../json.ts';

/** A summary grows with the square of a domain's boundary. */
const MAX_SHOWN = 500;

const priced = { from: z.string(), to: z.string(), cost: z.number() };

export const offersSchema = z
  .array(
    z.object({
      domain: domainJsonSchema,
      segments: z.array(z.object(priced)).describe(`Between boundary nodes and ends. The ${MAX_SHOWN} cheapest.`),
      crossings: z
        .array(z.object({ ...priced, neighbour: domainJsonSchema }))
        .describe(`Links to other domains. The ${MAX_SHOWN} cheapest.`),
    }),
  )
  .describe("Each domain's part of the VSPT, or its summary.");

function cheapest<Item extends { readonly cost: number }>(items: readonly Item[]): Item[] {
  return items
    .filter(({ cost }) => Number.isFinite(cost))
    .sort((a, b) => a.cost - b.cost)
    .slice(0, MAX_SHOWN);
}

function offerJson({ domain, ports, segments, crossings }: Offer): Json<typeof offersSchema>[number] {
  const between = segments.flatMap(({ from: start, to: end, cost }) => {
    const [from, to] = [ports[start].node, ports[end].node];
    return from === undefined || to === undefined || from === to ? [] : [{ from, to, cost }];
  });
  return {
    domain: domainJson(domain),
    segments: cheapest(between),
    crossings: cheapest(crossings).map((crossing) => ({ ...crossing, neighbour: domainJson(crossing.neighbour) })),
  };
}

export function offersJson(answer: Answer): Json<typeof offersSchema> | undefined {
  return offersBehind(answer)?.map(offerJson);
}
