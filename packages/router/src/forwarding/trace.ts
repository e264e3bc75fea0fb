import type { Trace, TraceHop } from '../model.ts';
import type { Action } from './actions.ts';

const TTL = 255;
/** A loop that replicates would make more copies than memory holds before their TTL ran out. */
const MAX_HOPS = 200_000;

/** A router's data plane. */
export interface Forwarder {
  /** For the service's traffic from the router's own senders. */
  ingressAction(service: string): Action | undefined;
  lookUp(label: number): { readonly action: Action; readonly service: string } | undefined;
  /** Whether an LSP of the service ends here whose label the router before pops. */
  takesUnlabelled(service: string): boolean;
}

interface Copy {
  readonly node: string;
  readonly labels: readonly number[];
  readonly ttl: number;
}

/** Follows one packet, and every copy of it, through the routers' label tables. */
export function trace(forwarderOf: (node: string) => Forwarder, source: string, service: string): Trace {
  const hops: TraceHop[] = [];
  const delivered = new Map<string, number>();
  const dropped: { node: string; reason: string }[] = [];
  const copies: Copy[] = [];
  let looped = false;
  const deliver = (node: string): unknown => delivered.set(node, (delivered.get(node) ?? 0) + 1);
  const drop = (node: string, reason: string): unknown => dropped.push({ node, reason });
  const perform = ({ outputs, delivers }: Action, { node, labels: rest, ttl }: Copy, owner: string): void => {
    if (delivers && rest.length > 0) copies.push({ node, labels: rest, ttl });
    else if (delivers && owner === service) deliver(node);
    else if (delivers) drop(node, `it came in on an LSP of ${owner}`);
    else if (outputs.length === 0) drop(node, 'the entry discards it');
    for (const { link, labels: pushed } of outputs) {
      const labels = [...pushed, ...rest];
      if (ttl === 0 || hops.length >= MAX_HOPS) {
        looped = true;
        drop(node, 'its TTL ran out');
      } else if (!link.isUp) drop(node, `the link to ${link.to} is down`);
      else {
        hops.push({ from: node, to: link.to, labels });
        copies.push({ node: link.to, labels, ttl: ttl - 1 });
      }
    }
  };
  const first = forwarderOf(source).ingressAction(service);
  if (first) perform(first, { node: source, labels: [], ttl: TTL }, service);
  else drop(source, `no LSP of ${service} is up here`);
  for (const { node, labels, ttl } of copies) {
    const forwarder = forwarderOf(node);
    const entry = labels.length > 0 ? forwarder.lookUp(labels[0]) : undefined;
    if (entry) perform(entry.action, { node, labels: labels.slice(1), ttl }, entry.service);
    else if (labels.length > 0) drop(node, `label ${labels[0]} is unknown`);
    else if (forwarder.takesUnlabelled(service)) deliver(node);
    else drop(node, `it has no label, and no LSP of ${service} ends here`);
  }
  return { hops, delivered, dropped, looped };
}
