import type { Sid } from '@hpce/paths';
import { type Nai, NaiType, SrFlag, type SrSubobject } from '@hpce/pcep';
import type { Landscape } from '../topology/landscape.ts';

/** RFC 8664, 4.3.1: the label is the top 20 bits of the SID field. */
const LABEL_UNIT = 2 ** 12;

function isIpv4(address: string | undefined): address is string {
  return address !== undefined && !address.includes(':');
}

function labelled(label: number, naiType: number, nai: Nai | undefined): SrSubobject {
  const sid = label * LABEL_UNIT;
  if (nai) return { kind: 'sr', naiType, flags: SrFlag.Mpls, sid, nai };
  return { kind: 'sr', naiType: NaiType.Absent, flags: SrFlag.Mpls | SrFlag.NoNai, sid };
}

/** Only the NAIs that FRR 8.4.4 is known to take are sent: IPv4 nodes and IPv4 adjacencies. */
export function subobjectOf({ ted, terrain }: Landscape, sid: Sid): SrSubobject {
  if (sid.kind === 'node') {
    const local = ted.nodes[sid.vertex].id;
    return labelled(ted.labelOfVertex(sid.vertex), NaiType.Ipv4Node, isIpv4(local) ? { local } : undefined);
  }
  const { local, remote } = ted.addressesOf(sid.arc);
  const nai = isIpv4(local) && isIpv4(remote) ? { local, remote } : undefined;
  return labelled(terrain.adjacencySid[sid.arc], NaiType.Ipv4Adjacency, nai);
}

function node(vertex: number | undefined): Sid | undefined {
  return vertex === undefined ? undefined : { kind: 'node', vertex };
}

/** The one link out of the vertex that fits. */
function adjacency(land: Landscape, vertex: number, fits: (arc: number) => boolean): Sid | undefined {
  const arcs = land.arcsOutOf(vertex).filter((arc) => arc < land.terrain.linkArcCount && fits(arc));
  return arcs.length === 1 ? { kind: 'adjacency', arc: arcs[0] } : undefined;
}

function adjacencyNamed(land: Landscape, vertex: number, nai: Nai, remote: string): Sid | undefined {
  const { ted, terrain } = land;
  const { head } = terrain.graph;
  const [near, far] = [nai.local, remote].map((address) => ted.vertexOfAddress(address));
  if (nai.localInterface !== undefined) {
    const fits = (arc: number): boolean => head[arc] === far && terrain.interfaceId[arc] === nai.localInterface;
    return near === vertex ? adjacency(land, vertex, fits) : undefined;
  }
  // The domain file may give the address of one end only.
  const named = [...ted.arcsOfInterface(nai.local), ...ted.arcsOfInterface(remote)];
  if ((near ?? vertex) !== vertex) return undefined;
  return adjacency(land, vertex, (arc) => named.includes(arc) && head[arc] === (far ?? head[arc]));
}

/** What a subobject means to the router at `vertex`. Routers forward by the SID, so it counts before the NAI. */
export function sidOf(land: Landscape, vertex: number, { flags, sid, nai }: SrSubobject): Sid | undefined {
  const { ted, terrain } = land;
  if (sid !== undefined && flags & SrFlag.Mpls) {
    const label = Math.floor(sid / LABEL_UNIT);
    const owner = ted.vertexOfLabel(label);
    const hasLabel = (arc: number): boolean =>
      terrain.adjacencySid[arc] === label || (land.otherSids?.get(arc)?.includes(label) ?? false);
    return node(owner) ?? adjacency(land, vertex, hasLabel);
  }
  // An adjacency's index is into the router's local block, which is unknown here.
  if (nai?.remote !== undefined) return adjacencyNamed(land, vertex, nai, nai.remote);
  return node(sid === undefined ? nai && ted.vertexOfAddress(nai.local) : ted.vertexOfSid(sid));
}
