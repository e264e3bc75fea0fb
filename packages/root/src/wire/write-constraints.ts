import {
  type Attributes,
  type BncObject,
  MetricFlag,
  type MetricObject,
  type Subobject,
  XroAttribute,
  type XroObject,
} from '@hpce/pcep';
import type { Constraints, Exclusion, Resource, Waypoint } from '../model/constraints.ts';
import { metricTypeOf, survivesFloat } from './metrics.ts';
import { writeDomain } from './routes.ts';

const LOWEST_PRIORITY = 7;

export interface ConstraintObjects extends Pick<Attributes, 'bandwidth' | 'lspa' | 'metrics' | 'iros'> {
  xro?: XroObject;
  bnc?: BncObject;
}

/** Empty for a resource that has no subobject. */
function subobjectsOf(resource: Resource): Subobject[] {
  switch (resource.kind) {
    case 'prefix':
      return [{ kind: 'prefix', address: resource.address, prefixLength: resource.length }];
    case 'unnumbered':
      return resource.routerId.includes(':') ? [] : [{ ...resource }];
    case 'srlg':
      return [{ ...resource }];
    case 'domain':
      return writeDomain(resource.domain);
    case 'key':
      return [{ kind: 'path-key', ...resource.key }];
    default:
      return [];
  }
}

function excluding({ resource, desired, bySrlg }: Exclusion): Subobject[] {
  if (resource.kind !== 'prefix' && resource.kind !== 'unnumbered') {
    return bySrlg ? [] : subobjectsOf(resource).map((subobject) => ({ ...subobject, loose: desired }));
  }
  const whole = resource.kind === 'prefix' && resource.wholeNode ? XroAttribute.Node : XroAttribute.Interface;
  return subobjectsOf(resource).map((subobject) => ({
    ...subobject,
    loose: desired,
    attribute: bySrlg ? XroAttribute.Srlg : whole,
  }));
}

/** A strict domain would read as a domain sequence, and an IRO has no place for an SRLG. */
function including({ resource, strict }: Waypoint): Subobject[] {
  if (resource.kind === 'srlg' || (resource.kind === 'domain' && strict)) return [];
  return subobjectsOf(resource).map((subobject) => ({ ...subobject, loose: !strict }));
}

/** A message has 65,535 bytes, and a subobject up to 20. */
function fitInOneMessage({ exclude = [], include = [], branchNodes }: Constraints): boolean {
  return exclude.length + include.length + (branchNodes?.nodes.length ?? 0) < 3000;
}

/** Whether the standard objects say exactly this. */
export function areStandard(constraints: Constraints, p2mp: boolean, hasSequences: boolean): boolean {
  const { bandwidth = 0, exclude = [], include = [], branchNodes, bounds = [], entries, exits, borders } = constraints;
  return (
    survivesFloat(bandwidth / 8) &&
    exclude.every((exclusion) => !exclusion.linksOnly && excluding(exclusion).length > 0) &&
    include.every(
      (waypoint) => including(waypoint).length > 0 && !(hasSequences && waypoint.resource.kind === 'domain'),
    ) &&
    (!branchNodes ||
      (p2mp && branchNodes.nodes.length > 0 && branchNodes.nodes.every(({ kind }) => kind === 'prefix'))) &&
    bounds.every((bound) => metricTypeOf(bound, p2mp) !== undefined && survivesFloat(bound.max)) &&
    new Set(bounds.map((bound) => metricTypeOf(bound, p2mp))).size === bounds.length &&
    fitInOneMessage(constraints) &&
    !(
      entries?.length ||
      exits?.length ||
      borders?.length ||
      constraints.maxEntries ||
      constraints.localBranches ||
      constraints.coRouted ||
      constraints.stitching
    )
  );
}

/** As much of the constraints as standard objects can say. */
export function writeConstraints(constraints: Constraints, p2mp: boolean): ConstraintObjects {
  const { bandwidth, affinities, include = [], bounds = [] } = constraints;
  const { exclude = [], branchNodes }: Constraints = fitInOneMessage(constraints) ? constraints : {};
  const processingRule = true;
  const [excluded, included] = [exclude.flatMap(excluding), include.flatMap(including)];
  const branching = branchNodes?.nodes.flatMap(subobjectsOf).filter(({ kind }) => kind === 'prefix') ?? [];
  const priorities = { setupPriority: LOWEST_PRIORITY, holdingPriority: LOWEST_PRIORITY };
  return {
    bandwidth: bandwidth ? { kind: 'bandwidth', bytesPerSecond: bandwidth / 8, processingRule } : undefined,
    lspa: affinities && { kind: 'lspa', ...affinities, ...priorities, flags: 0, tlvs: [], processingRule },
    metrics: bounds.flatMap((bound): MetricObject[] => {
      const metricType = metricTypeOf(bound, p2mp);
      return metricType
        ? [{ kind: 'metric', flags: MetricFlag.Bound, metricType, value: bound.max, processingRule }]
        : [];
    }),
    iros: included.length > 0 ? [{ kind: 'iro', subobjects: included, processingRule }] : [],
    xro: excluded.length > 0 ? { kind: 'xro', flags: 0, subobjects: excluded, processingRule } : undefined,
    bnc:
      branchNodes && branching.length > 0
        ? { kind: 'bnc', mayBranch: branchNodes.allowed, subobjects: branching, processingRule }
        : undefined,
  };
}
