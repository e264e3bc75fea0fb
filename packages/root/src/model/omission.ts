import { groupBy, unique } from '@hpce/runtime';
import { type Answer, isSilence, listReasons, type Unanswered, type Unreachable } from './answer.ts';

/** A PCE whose part is missing from a computation, and the leaves to which it might have given a route or a better one. */
export interface Omission {
  readonly loss: Unanswered;
  readonly leaves: ReadonlySet<string>;
}

/** "No path" and "no disjoint paths" are known only if every PCE that might have had one has answered. */
function blamed(group: Unreachable, omissions: readonly Omission[]): Unreachable[] {
  if (group.cause !== 'no-path' && group.cause !== 'not-disjoint') return [group];
  const suspects = omissions.filter(({ loss }) => group.cause === 'no-path' || isSilence(loss.cause));
  const lossesOf = (leaf: string): Unanswered[] =>
    suspects.flatMap(({ loss, leaves }) => (leaves.has(leaf) ? loss : []));
  const alike = groupBy(group.leaves, (leaf) => listReasons(lossesOf(leaf)));
  return [...alike].map(([reasons, leaves]) => {
    const losses = lossesOf(leaves[0]);
    if (losses.length === 0) return { ...group, leaves };
    const { cause, domain } = losses.find((loss) => isSilence(loss.cause)) ?? losses[0];
    // What was found without the parent, or for a pair, is still worth knowing.
    const keepsReason = domain === undefined || group.cause === 'not-disjoint';
    return { leaves, cause, reason: keepsReason ? `${group.reason}, but ${reasons}` : reasons };
  });
}

/** Names the PCEs that did not answer, blames them for the leaves that they might have served, and withdraws the proofs. */
export function withOmissions(answer: Answer, omissions: readonly Omission[]): Answer {
  const relevant = omissions.filter(({ leaves }) => leaves.size > 0);
  if (relevant.length === 0) return answer;
  const { report, unanswered = [] } = answer;
  const losses = groupBy([...unanswered, ...relevant.map(({ loss }) => loss)], ({ domain }) => domain);
  const merged = [...groupBy(relevant, ({ loss }) => loss.domain).values()].map((own) => ({
    loss: own[0].loss,
    leaves: new Set(unique(own.map(({ leaves }) => leaves)).flatMap((leaves) => [...leaves])),
  }));
  return {
    ...answer,
    unreachable: answer.unreachable.flatMap((group) => blamed(group, merged)),
    unanswered: [...losses.values()].map(([first]) => first),
    report: report && { ...report, proofs: report.proofs.map(({ of }) => ({ of })) },
  };
}
