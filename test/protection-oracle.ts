import assert from 'node:assert/strict';
import { allowedPaths, costOf } from './support/brute-force.ts';
import { checkAnswer } from './support/checker.ts';

// This file judges the product's pairs on the flattened network, and takes nothing from the product.

const endOf = (route) => route.at(-1).node;
const leavesOf = ({ leaves, oldLeaves = [] }) => [...leaves, ...oldLeaves.map(({ route }) => endOf(route))];

/** All that can fail along a path. */
function partsOf(network, source, path) {
  const ends = [source, path.at(-1)?.to ?? source];
  const endDomains = ends.flatMap((end) => network.nodes.get(end).domains);
  return {
    ends,
    link: path,
    node: [source, ...path.map(({ to }) => to)],
    srlg: path.flatMap(({ link }) => link.srlgs ?? []),
    domain: path.map(({ domain }) => domain).filter((domain) => !endDomains.includes(domain)),
  };
}

/** The files do not say which peerings are the two directions of one link. */
const isSameLink = (a, b) => a.link === b.link || (a.domain !== a.toDomain && a.from === b.to && a.to === b.from);

function isApart(kind, a, b) {
  if (kind !== 'domain' && a.link.some((arc) => b.link.some((other) => isSameLink(arc, other)))) return false;
  const isCommonEnd = (part) => a.ends.includes(part) && b.ends.includes(part);
  return kind === 'link' || !a[kind].some((part) => b[kind].includes(part) && !isCommonEnd(part));
}

/** The least cost of two paths that meet their requests and are as diverse as asked; Infinity if there are none. */
export function cheapestPair(network, { first, second, diverse }, leaves = [first.leaves[0], second.leaves[0]], fixed) {
  const [ones, others] = [first, second].map((request, side) =>
    (side === 0 && fixed
      ? [fixed]
      : allowedPaths(network, { ...request, leaves: [leaves[side]] }).get(leaves[side])
    ).map((path) => ({ cost: costOf(request, [path]), ...partsOf(network, request.source, path) })),
  );
  let least = Infinity;
  for (const a of ones) {
    for (const b of others) {
      if (a.cost + b.cost >= least) break;
      if (diverse.every((kind) => isApart(kind, a, b))) least = a.cost + b.cost;
    }
  }
  return least;
}

/** Throws unless both answers are sound and each stated level is the true one. Gives the trees and protected leaves. */
export function checkPair(network, pair, answers) {
  const requests = [pair.first, pair.second];
  const trees = requests.map((request, side) => checkAnswer(network, request, answers[side]));
  const arePaths = requests.every((request) => leavesOf(request).length === 1);
  const safe = [...trees[1]].filter(([leaf, path], at) => {
    const rival = trees[0].get(arePaths ? leavesOf(pair.first)[0] : leaf);
    if (!rival) return false;
    const [a, b] = [rival, path].map((each, side) => partsOf(network, requests[side].source, each));
    const level = ['link', 'node', 'srlg', 'domain'].filter((kind) => isApart(kind, a, b));
    assert.deepEqual(
      answers[1].disjoint[at],
      level,
      `the level of ${leaf} is ${level}, not ${answers[1].disjoint[at]}`,
    );
    const isSafe = pair.diverse.every((kind) => level.includes(kind));
    assert.ok(isSafe || pair.partial, `${leaf} is served, but not protected`);
    return isSafe;
  });
  return { trees, safe: safe.map(([leaf]) => leaf) };
}
