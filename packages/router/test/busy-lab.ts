import { AssociationType, BidirectionalFlag, SignallingFlag } from '@hpce/pcep';
import { startLab } from './lab.ts';

/** The options of one LSP in the single-sided pair of this head end. */
export function singleSided(lab, head, flags) {
  const group = { associationType: AssociationType.SingleSidedBidirectional, associationId: 1, source: lab.pceId(1) };
  const association = { kind: 'association', flags: 0, ...group, tlvs: [{ kind: 'bidirectional', flags }] };
  return { head, tunnelId: 1, associations: [association] };
}

/** A lab whose routers have sent every kind of RSVP message and object. A is the head end of all in `initiated`. */
export async function busyLab(options = {}) {
  const lab = await startLab('A-B-C-D A-E-C B-E B-2a-2b-2c B-C C-F', { nodes: { E: { p2mp: false } }, ...options });
  const side = (flags) => singleSided(lab, 'A', flags);
  await lab.tree('x', ['A-B-C-D', 'A-B-2a-(2b-2c)'], { frr: 'facility', bandwidth: 1e9 });
  await lab.tree('later', ['A-E-C-D', 'A-E-C-F'], { signalling: SignallingFlag.NonAdjacent });
  await lab.path('detoured', options.ipv6 ? 'A-B-C-D' : 'A-B-C#2-D', { frr: 'one-to-one' });
  await lab.subLsp('A-B-C', { uhp: true });
  await lab.path('pair:forward', 'A-B-2a-(2b-2c)', side(0));
  await lab.path('pair:reverse', '2c-(2b-2a)-B-A', side(BidirectionalFlag.Reverse));
  for (const element of ['B-C', 'C-D']) await lab.fail(element);
  const resv = lab.rsvp.find(({ type, to }) => type === 'Resv' && to === 'A');
  for (const element of ['B-C', 'C-D']) await lab.restore(element);
  await lab.change('A', 'x', { move: ['A-B-C-D'], frr: 'facility' });
  // The instance that this Resv was for has gone, so it gets a ResvErr.
  lab.network.inject(lab.id(resv.from), lab.id('A'), resv.bytes);
  await lab.settle();
  return Object.assign(lab, { initiated: ['x', 'later', 'detoured', 'x:A-B-C', 'pair:forward', 'pair:reverse'] });
}
