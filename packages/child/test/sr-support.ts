import { NaiType, SrFlag, type Subobject } from '@hpce/pcep';
import type { PathRequest } from '@hpce/root';
import { parseDomain } from '@hpce/ted';
import type { Rules } from '../src/tasks/rules.ts';
import { Landscape } from '../src/topology/landscape.ts';

export function landOf(parts: object, downArcs: number[] = []): Landscape {
  const land = new Landscape(parseDomain({ domain: { name: 'alpha', as: 64500 }, ...parts }, 'alpha'));
  const igp = land.terrain.igp.map((metric, arc) => (downArcs.includes(arc) ? Infinity : metric));
  return Object.assign(land, { terrain: { ...land.terrain, igp } });
}

export function rulesOf(parts: Partial<Rules> = {}): Rules {
  return {
    objective: 'spt',
    metric: 'te',
    surcharges: [],
    bandwidth: 0,
    bannedArcs: [],
    bannedVertices: [],
    unfitArcs: [],
    avoidedArcs: [],
    passages: [],
    unbranching: [],
    leafBounds: [],
    treeBounds: [],
    ...parts,
  };
}

export function requestOf(source: string, leaf: string): PathRequest {
  return { p2mp: false, source, leaves: [leaf], objective: 'spt', metric: 'te', constraints: {} };
}

export function eroOf(labels: number[]): Subobject[] {
  const flags = SrFlag.Mpls | SrFlag.NoNai;
  return labels.map((label) => ({ kind: 'sr', naiType: NaiType.Absent, flags, sid: label * 4096 }));
}

export const labelsOf = (ero: Subobject[]) => ero.map((hop) => (hop.kind === 'sr' ? (hop.sid ?? 0) >>> 12 : -1));
