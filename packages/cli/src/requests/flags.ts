import { requestSchema, type Written } from '@hpce/api';
import { InputError, parseValue } from '@hpce/ted';
import { type Command, Option } from 'commander';

type Flags = Readonly<Record<string, unknown>>;

export const gather = (value: string, earlier: string[] = []): string[] => [...earlier, value];
const gatherLists = (value: string, earlier: string[][] = []): string[][] => [
  ...earlier,
  value.split(',').map((part) => part.trim()),
];
const gatherParts = (value: string, earlier: string[] = []): string[] => [...earlier, ...gatherLists(value)[0]];

function addGroup(
  command: Command,
  heading: string,
  options: readonly (readonly [string, string, ((value: string, earlier: never) => unknown)?])[],
): void {
  for (const [flags, help, parse] of options) {
    const option = new Option(flags, help).helpGroup(heading);
    command.addOption(parse ? option.argParser(parse as (value: string, earlier: unknown) => unknown) : option);
  }
}

/** The flags that stand for the fields of a request. */
export function addRequestFlags(command: Command, kind: 'tree' | 'path'): Command {
  addGroup(command, 'Objective:', [
    ['--metric <name>', 'what to minimise: te (default), igp, hops or delay'],
    ['--procedure <name>', 'core-tree or joint'],
    ['--budget-ms <ms>', 'how long the solvers may search (default: 1000)'],
  ]);
  addGroup(command, 'Domains:', [
    ['--via <domains>', 'a domain sequence, such as 64501,64502; repeat it to make a domain tree', gatherLists],
    ['--via-pces <ids>', "the same by PCE ids, starting with the source's", gatherLists],
    ['--domain-objective <name>', 'fewest transit domains (mtd) or border nodes (mbn) before cost'],
    ['--destination-domain <domain>', 'the domain in which the leaves must lie'],
    ['--sequence-only', 'answer with the domains only'],
    ['--no-reentry', 'never come back to a domain'],
    ['--entry <node>', 'enter its domain nowhere else', gather],
    ['--exit <node>', 'leave its domain nowhere else', gather],
    ['--max-entries <n>', 'enter no domain at more nodes'],
  ]);
  addGroup(command, 'Constraints:', [
    ['--bandwidth <rate>', 'bits a second, such as 10G'],
    ['--exclude-any <mask>', 'admin groups that no link may have'],
    ['--include-any <mask>', 'admin groups of which every link needs one'],
    ['--include-all <mask>', 'admin groups that every link needs'],
    ['--max <metric=n>', 'a bound on the path to each leaf, such as delay=20000', gatherParts],
    ['--exclude <what>', 'a node, a prefix, link:A,B, interface:ADDRESS, srlg:N, domain:AS or key:PCE#N', gather],
    ['--avoid <what>', 'the same, but only where it can be done', gather],
    ['--include <what>', 'a waypoint; several are passed in order', gather],
  ]);
  addGroup(command, 'Protection:', [
    ['--diverse <kinds>', 'also find a backup that shares no link, node, srlg or transit domain', gatherParts],
    ['--diverse-from <file>', 'find only a backup, for what --save wrote'],
    ['--strict', 'give no backup to a leaf that cannot be kept apart (default for a path)'],
    ['--no-strict', 'give the backup that shares least (default for a tree)'],
  ]);
  if (kind === 'path') return command;
  addGroup(command, 'Objective:', [
    ['--objective <name>', 'mct: least cost of the tree (default); spt: shortest path to each leaf'],
    ['--enumerate', 'visit every PathSet instead of searching'],
  ]);
  addGroup(command, 'Constraints:', [
    ['--max-tree <metric=n>', 'a bound on the sum over the tree', gatherParts],
    ['--branch <node>', 'only these nodes may branch', gather],
    ['--unbranched <node>', 'these nodes may not branch', gather],
    ['--local-branches', "the paths to a domain's leaves part only inside it"],
  ]);
  addGroup(command, 'Changes:', [
    ['--change <file>', 'start from what --save wrote; the nodes given are leaves to add'],
    ['--remove <leaf>', 'take this leaf off', gather],
    ['--reoptimise <leaf>', 'let the route to this leaf move; "all" for every leaf', gather],
    ['--save-core <name>', 'have the root store the core tree'],
    ['--use-core <name>', 'graft onto a stored core tree'],
  ]);
  return command;
}

function limitsOf(flag: string, given: unknown): Record<string, string> | undefined {
  const parts = (given as string[] | undefined)?.map((bound) => bound.split('='));
  const bad = parts?.find(({ length }) => length !== 2);
  if (bad) throw new InputError(`${flag}: "${bad.join('=')}" is not of the form METRIC=NUMBER`);
  return parts && Object.fromEntries(parts);
}

const SAME_NAME = [
  ...[
    'metric',
    'procedure',
    'budgetMs',
    'objective',
    'enumerate',
    'domainObjective',
    'destinationDomain',
    'sequenceOnly',
  ],
  ...['maxEntries', 'bandwidth', 'exclude', 'avoid', 'include', 'localBranches', 'diverse', 'diverseFrom', 'strict'],
  ...['change', 'remove', 'saveCore', 'useCore'],
];

export function writtenFrom(flags: Flags): Written {
  const { excludeAny, includeAny, includeAll, max, maxTree, reoptimise } = flags;
  const written = {
    ...Object.fromEntries(SAME_NAME.map((name) => [name, flags[name]])),
    domainSequences: flags.via,
    pceSequences: flags.viaPces,
    reentry: flags.reentry === false ? false : undefined,
    entries: flags.entry,
    exits: flags.exit,
    affinities: (excludeAny ?? includeAny ?? includeAll) && { excludeAny, includeAny, includeAll },
    bounds: (max ?? maxTree) && { leaf: limitsOf('--max', max), tree: limitsOf('--max-tree', maxTree) },
    branchNodes: flags.branch,
    noBranchNodes: flags.unbranched,
    reoptimise: `${reoptimise}` === 'all' || reoptimise,
  };
  return parseValue(written, requestSchema, 'the options');
}
