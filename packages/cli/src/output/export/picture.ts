import type { Names, Result } from '@hpce/api';
import { type Answer, endOf, type PathKey, stepsOf } from '@hpce/root';
import { printable } from '@hpce/ted';
import { counted, figure } from '../text.ts';

export interface PictureNode {
  readonly id: string;
  readonly name: string;
  readonly domain?: string;
  readonly role: 'source' | 'leaf' | 'transit';
  readonly lat?: number;
  readonly lon?: number;
}

export interface PictureLink {
  readonly from: string;
  readonly to: string;
  /** Set for a segment that its domain hides. */
  readonly key?: PathKey;
}

export interface PictureTree {
  readonly isBackup: boolean;
  readonly caption: string;
  readonly cost: number;
  /** A link comes after the one that leads to it. */
  readonly links: readonly PictureLink[];
}

/** What every export shows: the answer's own hops and no others. Its texts hold no control characters. */
export interface Picture {
  /** The source comes first. */
  readonly nodes: ReadonlyMap<string, PictureNode>;
  readonly trees: readonly PictureTree[];
}

/** XML has no way to write these, nor a lone surrogate. */
const plain = (text: string): string => printable(text).replace(/[\p{Cs}\ufffe\uffff]/gu, '\ufffd');

export function markupText(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function pictureOf({ request, answer, backup }: Result, names: Names): Picture {
  const nodes = new Map<string, PictureNode>();
  const answers = [answer, backup].filter((each): each is Answer => !!each?.routes.length);
  const leaves = new Set(answers.flatMap(({ routes }) => routes.map(endOf)));
  const trees = answers.map((each): PictureTree => {
    const { routes, report, cost, unreachable } = each;
    const entered = new Map(report?.domains.flatMap(({ name, entries }) => entries.map((node) => [node, name])));
    const add = (id: string, from?: string): void => {
      const domain = names.domainNameOf(id) ?? entered.get(id) ?? nodes.get(from ?? '')?.domain;
      const role = from === undefined ? 'source' : leaves.has(id) ? 'leaf' : 'transit';
      nodes.set(id, {
        id,
        name: plain(names.nameOf(id)),
        domain: domain && plain(domain),
        role,
        ...names.positionOf(id),
      });
    };
    add(routes[0][0].node);
    const links = stepsOf(routes).map(([from, { node, key }]) => ({ from, to: node, key }));
    for (const { from, to } of links) add(to, from);
    const isBackup = each === backup;
    const source = plain(names.nameOf(routes[0][0].node));
    const goal = request.p2mp ? counted(routes.length, 'leaf', 'leaves') : plain(names.nameOf(endOf(routes[0])));
    const missed = unreachable.reduce((sum, group) => sum + group.leaves.length, 0);
    const what = `${isBackup ? 'Backup' : request.p2mp ? 'Tree' : 'Path'} from ${source} to ${goal}`;
    const caption = `${what}, cost ${figure(cost)} (${request.metric})${missed > 0 ? `; ${missed} not reached` : ''}`;
    return { isBackup, caption, cost, links };
  });
  return { nodes, trees };
}
