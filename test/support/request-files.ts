import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { hpce, jsonLines, Scratch } from './hpce.ts';

export const REQUEST_FILES = [
  { name: 'europe', network: 'europe' },
  { name: 'europe-large', network: 'europe' },
  { name: 'rocketfuel', network: 'rocketfuel' },
] as const;

export const WAYS = [
  { name: 'core-tree', procedure: 'core-tree', keepsDomainTree: true, reference: 'coreGrafted' },
  { name: 'joint', procedure: 'joint', keepsDomainTree: true, reference: 'optimum' },
  { name: 'joint, any domains', procedure: 'joint', keepsDomainTree: false, reference: 'anyDomains' },
] as const;

export interface ReferencedRequest {
  readonly source: string;
  readonly leaves: string[];
  readonly domainTree?: [number, number][];
  readonly reference: Readonly<Record<string, number>>;
}

export interface PrintedTree {
  readonly cost: number;
  readonly coreCost?: number;
  readonly pathSets?: number;
  readonly links: [string, string][];
  readonly unreachable: string[];
  readonly ms: number;
}

/** The command gets the requests without their reference costs. */
export function runRequestFile(
  dataDir: string,
  { name, network }: (typeof REQUEST_FILES)[number],
  way: (typeof WAYS)[number],
  nats: string | undefined,
): { request: ReferencedRequest; result: PrintedTree }[] {
  const requests = jsonLines<ReferencedRequest>(readFileSync(join(dataDir, 'requests', `${name}.jsonl`), 'utf8')).map(
    (request) => (way.keepsDomainTree ? request : { ...request, domainTree: undefined }),
  );
  const scratch = new Scratch();
  const file = scratch.writeLines(
    'requests.jsonl',
    requests.map(({ reference, ...request }) => request),
  );
  const flags = ['--json', '--expand', '--procedure', way.procedure, ...(nats ? ['--nats', nats] : [])];
  const { status, stdout, stderr } = hpce(
    'tree',
    '--network',
    join(dataDir, 'networks', network),
    '--requests',
    file,
    ...flags,
  );
  scratch.remove();
  if (status !== 0 || stderr) throw new Error(`hpce ended with ${status}: ${stderr}`);
  const results = jsonLines<PrintedTree>(stdout);
  return requests.map((request, index) => ({ request, result: results[index] }));
}
