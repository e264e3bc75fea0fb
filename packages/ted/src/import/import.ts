import { labelled } from '../input/source.ts';
import { MAX_FILE_BYTES, readDecoded } from '../input/text.ts';
import { withCosts } from './costs.ts';
import { readGraph } from './detect.ts';
import { joinDirections } from './directions.ts';
import { draftsOf, draftText } from './domains.ts';
import { exampleOf } from './example.ts';
import { otherDomains, otherFiles, refuseConflicts, refuseOverwriting, writeAll } from './folder.ts';
import { type Graph, Reading } from './model.ts';
import { numberDomains, numberRouters } from './numbering.ts';
import { neighboursOf, type Part, splitGraph } from './split.ts';

const REQUEST_FILE = 'requests.jsonl';
const STEINER_BUDGET_MS = 10_000;

export interface ImportOptions {
  /** The folder to write to. */
  readonly out: string;
  /** A node attribute, "as" or "none". */
  readonly split?: string;
  readonly as?: number;
  readonly twoWay?: boolean;
  readonly force?: boolean;
  readonly onStep?: (what: string, done?: number, total?: number) => void;
}

export interface ImportedDomain {
  readonly file: string;
  readonly name: string;
  readonly as: number;
  readonly nodes: number;
  readonly links: number;
  readonly peerings: number;
}

export interface Imported {
  readonly format: string;
  readonly nodes: number;
  /** Inside the domains and between them. */
  readonly links: number;
  readonly domains: readonly ImportedDomain[];
  readonly assumed: readonly string[];
  /** The file with a Steiner problem's request. */
  readonly requests?: string;
  /** A source and leaves to try. */
  readonly example: readonly string[];
}

function completed(graph: Graph, twoWay: boolean, reading: Reading): Graph {
  if (graph.nodes.length === 0) reading.fail(undefined, 'has no nodes');
  const proper = graph.links.filter(({ from, to }) => from !== to);
  reading.assumeOf(graph.links.length - proper.length, 'link', 'from a node to itself: left out.');
  return { ...graph, links: withCosts(joinDirections(proper, twoWay, reading), graph.nodes, reading) };
}

function noteOddities(graph: Graph, parts: readonly Part[], reading: Reading): void {
  const repeated = parts.reduce((sum, { members }) => {
    const names = members.flatMap((node) => graph.nodes[node].name?.toLowerCase() ?? []);
    return sum + names.length - new Set(names).size;
  }, 0);
  reading.assumeOf(repeated, 'node', 'named like another in its domain: kept apart; ask for them by router id.');
  const neighbours = neighboursOf(graph, true);
  const seen = new Set<number>();
  let pieces = 0;
  for (const first of graph.nodes.keys()) {
    if (seen.has(first)) continue;
    pieces++;
    const piece = new Set([first]);
    for (const node of piece) {
      seen.add(node);
      for (const next of neighbours.get(node) ?? []) piece.add(next);
    }
  }
  if (pieces > 1) reading.assume(`The network is in ${pieces} pieces that no link joins.`);
}

/** Turns another tool's topology into domain files. The folder then loads, or else it throws and has written nothing. */
export function importTopology(file: string, options: ImportOptions): Imported {
  const { out, split, twoWay = false, force = false, onStep } = options;
  onStep?.('Reading');
  const { text, guessed } = readDecoded(file);
  const reading = new Reading(file, text);
  if (guessed) reading.assume('The text is Windows-1252, as it is not UTF-8. If names look wrong, save it as UTF-8.');
  const [format, read] = readGraph(reading, split);
  onStep?.('Splitting into domains');
  const graph = completed(read, twoWay, reading);
  const parts = splitGraph(graph, split, reading);
  const [source, ...leaves] = graph.terminals ?? [];
  const requests = leaves.length > 0 ? REQUEST_FILE : undefined;
  const names = [...parts.map((part) => part.file), ...(requests ? [requests] : [])];
  refuseOverwriting(out, names, file, force);
  const otherNames = otherFiles(out, names);
  const others = otherDomains(out, otherNames);
  if (options.as === undefined && graph.as) reading.assume(`The AS number is ${graph.as}, from the file's path.`);
  const ases = numberDomains(parts, options.as ?? graph.as, others, reading);
  const routers = numberRouters(graph, parts, others, reading);
  const drafts = draftsOf(graph, parts, ases, routers);
  noteOddities(graph, parts, reading);
  onStep?.('Checking the domains');
  const sources = parts.map((part, at) => [part.file, labelled(drafts[at], `${file}, as ${part.file}`)] as const);
  refuseConflicts(out, otherNames, new Map(sources));
  const files = new Map(parts.map((part, at) => [part.file, draftText(drafts[at])]));
  for (const [name, content] of files) {
    if (Buffer.byteLength(content) > MAX_FILE_BYTES)
      reading.fail(undefined, `${name} would be too large to load; make smaller domains with --split`);
  }
  if (requests) {
    const request = { source: routers.ids[source], leaves: leaves.map((leaf) => routers.ids[leaf]) };
    files.set(requests, `${JSON.stringify({ ...request, budgetMs: STEINER_BUDGET_MS })}\n`);
  }
  onStep?.('Writing');
  writeAll(out, files);
  return {
    format,
    nodes: graph.nodes.length,
    links: graph.links.length,
    domains: drafts.map(({ domain: { name, as }, nodes, links, peerings }, at) => ({
      ...{ file: parts[at].file, name, as },
      ...{ nodes: nodes.length, links: links.length, peerings: peerings.length },
    })),
    assumed: reading.notes,
    requests,
    example: exampleOf(graph, parts, routers.ids),
  };
}
