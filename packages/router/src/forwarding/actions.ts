import type { Tunnel } from '../head/tunnel.ts';
import { IMPLICIT_NULL } from '../rsvp/message.ts';
import { type Branch, type Inlet, isReserved } from '../signalling/state.ts';
import type { Link } from '../topology.ts';

export interface Output {
  readonly link: Link;
  /** What takes the place of the incoming label, the top first. None is a pop. */
  readonly labels: readonly number[];
}

/** What happens to a packet. With no output and no delivery, it is discarded. */
export interface Action {
  readonly outputs: readonly Output[];
  readonly delivers: boolean;
}

const DISCARD: Action = { outputs: [], delivers: false };

function outputsOf({ resv, outlet, repair }: Branch): readonly Output[] {
  if (repair?.detour) return outputsOf(repair.detour);
  if (resv?.label === undefined || !outlet) return [];
  const inner = resv.label === IMPLICIT_NULL ? [] : [resv.label];
  if (outlet.link) return [{ link: outlet.link, labels: inner }];
  const outer = outlet.tunnel ? tunnelAction(outlet.tunnel).outputs : [];
  return outer.map(({ link, labels }) => ({ link, labels: [...labels, ...inner] }));
}

/** Branches that share a link and a label share a copy. Of two branches to one leaf, the newer is fed once it is up. */
export function branchAction(branches: Iterable<Branch>): Action {
  const fed = new Map<string, Branch>();
  for (const branch of branches) {
    const isDirect = branch.origin && !branch.path.labelRequest;
    if (isReserved(branch) && !isDirect) fed.set(branch.leaf, branch);
  }
  const outputs = new Map<string, Output>();
  let delivers = false;
  for (const branch of fed.values()) {
    delivers ||= branch.isEgress;
    for (const output of outputsOf(branch)) outputs.set(`${output.link.id} ${output.labels}`, output);
  }
  return { outputs: [...outputs.values()], delivers };
}

export function tunnelAction({ current }: Tunnel): Action {
  return current ? branchAction(current.branches) : DISCARD;
}

export function inletAction({ lsp, upstreams }: Inlet): Action {
  const own = new Set([...upstreams].map(({ branch }) => branch));
  return branchAction([...lsp.branches.values()].filter((branch) => own.has(branch)));
}
