import type { ServiceSpec } from '@hpce/control';
import { unique } from '@hpce/runtime';
import { InputError } from '@hpce/ted';
import { FieldError } from '../field-error.ts';
import type { Names } from '../requests/names.ts';
import type { WrittenService } from './schema.ts';

type Ends = Pick<
  WrittenService,
  'kind' | 'source' | 'destination' | 'leaves' | 'sources' | 'members' | 'senders' | 'receivers'
>;

function idsOf(field: string, written: readonly string[], names: Names): string[] {
  return unique(
    written.map((node, index) => {
      try {
        return names.idOf(node);
      } catch (error) {
        throw error instanceof InputError
          ? new FieldError(field === 'destination' ? [field] : [field, index], error.message)
          : error;
      }
    }),
  );
}

function someOf(
  members: readonly string[],
  field: 'senders' | 'receivers',
  written: Ends,
  names: Names,
): readonly string[] {
  const some = idsOf(field, written[field] ?? members, names);
  const stranger = some.findIndex((node) => !members.includes(node));
  if (stranger >= 0) throw new FieldError([field, stranger], 'is not among the members');
  return some;
}

/** A service with several senders is one tree, computed from its destination or from its first member. */
export function treeOfMany(
  written: Ends,
  names: Names,
): { source: string; leaves: string[]; mesh: ServiceSpec['mesh'] } | undefined {
  if (written.kind === 'mp2p') {
    const [destination] = idsOf('destination', [written.destination ?? ''], names);
    const senders = idsOf('sources', written.sources ?? [], names);
    if (senders.includes(destination))
      throw new FieldError(['sources', senders.indexOf(destination)], 'is the destination itself');
    return { source: destination, leaves: senders, mesh: { senders, receivers: [destination] } };
  }
  if (written.kind !== 'mp2mp') return undefined;
  const members = idsOf('members', written.members ?? [], names);
  const [senders, receivers] = [
    someOf(members, 'senders', written, names),
    someOf(members, 'receivers', written, names),
  ];
  if (members.length < 2) throw new FieldError(['members'], 'expected at least two different nodes');
  const idle = members.findIndex((member) => !senders.includes(member) && !receivers.includes(member));
  if (idle >= 0) throw new FieldError(['members', idle], 'is among neither the senders nor the receivers');
  return { source: members[0], leaves: members.slice(1), mesh: { senders, receivers } };
}
