import type { Planted } from '@hpce/root';
import { groupBy } from '@hpce/runtime';
import type { ServiceSpec } from '../model/service.ts';

/**
 * The members of a tree of P2P LSPs that still exchange traffic with another, by what each of its domains says. A domain
 * that cannot be asked is taken to be intact, and one that names a fault and no parts to carry nothing.
 */
export function servedMembers(reports: readonly Planted[], { mesh }: ServiceSpec): Set<string> {
  const { senders = [], receivers = [] } = mesh ?? {};
  const members = [...new Set([...senders, ...receivers])];
  const parts = reports.flatMap(({ parts: own = [] }) => own);
  const mentions = groupBy(parts.flat(), (name) => name);
  const isMember = new Set(members);
  // Both sides name a border, so one that is named once leads to a domain that has said nothing.
  const unmentioned = [
    ...members.filter((member) => !mentions.has(member)),
    ...[...mentions].flatMap(([name, { length }]) => (length === 1 && !isMember.has(name) ? [name] : [])),
  ];
  const hasUnknown = reports.some(({ parts: own, fault, isUnsure }) => !own?.length && (!fault || isUnsure));
  const groups = hasUnknown ? [...parts, unmentioned] : parts;
  const groupsOf = groupBy(
    groups.flatMap((group) => group.map((name) => ({ name, group }))),
    ({ name }) => name,
  );
  const [sends, receives] = [new Set(senders), new Set(receivers)];
  for (const sender of reports.flatMap(({ inactiveSenders = [] }) => inactiveSenders)) sends.delete(sender);
  const served = new Set<string>();
  const seen = new Set<readonly string[]>();
  for (const first of groups) {
    if (seen.has(first)) continue;
    const joined = new Set([first]);
    for (const group of joined) {
      seen.add(group);
      for (const name of group) for (const other of groupsOf.get(name) ?? []) joined.add(other.group);
    }
    const names = [...joined].flat();
    const [from, to] = [sends, receives].map((role) => names.filter((name) => role.has(name)));
    for (const name of from) if (to.some((other) => other !== name)) served.add(name);
    for (const name of to) if (from.some((other) => other !== name)) served.add(name);
  }
  return served;
}
