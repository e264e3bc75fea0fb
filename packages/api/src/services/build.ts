import type { ServiceSpec } from '@hpce/control';
import { unique } from '@hpce/runtime';
import { FieldError, parseFields } from '../field-error.ts';
import { buildJob } from '../requests/build.ts';
import type { Names } from '../requests/names.ts';
import { withoutNulls } from '../requests/schema.ts';
import { treeOfMany } from './ends.ts';
import { serviceFileSchema } from './schema.ts';

/** What a service file, parsed but not checked, asks for. Throws FieldError. */
export function buildService(document: unknown, names: Names): ServiceSpec {
  const written = parseFields(document, serviceFileSchema);
  const { name, kind, setup, colour, color, fastReroute, nonAdjacent, sources, members, senders, receivers, ...more } =
    written;
  const { backups = 1, standby = true, diverse = [], strict = true, ...rest } = more;
  const { sided = 'double', coRouted = false, reverseBandwidth, ...routing } = rest;
  const { mesh, ...tree } = treeOfMany(written, names) ?? {};
  const { request } = buildJob(mesh ? { ...routing, destination: undefined, ...tree } : routing, names);
  if (request.leaves.includes(request.source)) {
    const index = routing.leaves?.findIndex((leaf) => names.idOf(leaf) === request.source);
    throw new FieldError(index === undefined ? ['destination'] : ['leaves', index], 'is the source itself');
  }
  return {
    name,
    kind,
    request,
    setup: setup === 'sr' ? 'sr' : 'rsvp',
    mesh: mesh ?? (setup === 'associations' ? { senders: [request.source], receivers: request.leaves } : undefined),
    signalling: fastReroute || nonAdjacent ? { fastReroute, nonAdjacent } : undefined,
    colour: colour ?? color,
    // Paths that share no SRLG or transit domain could still share a link, and then one cut would take both.
    protection: kind === 'protected' ? { backups, standby, diverse: unique(['link', ...diverse]), strict } : undefined,
    bidirectional:
      kind === 'bidirectional' ? { singleSided: sided === 'single', coRouted, reverseBandwidth } : undefined,
    written: JSON.stringify(withoutNulls({ ...(document as object), reference: undefined })),
  };
}
