import { bypassOver } from '../head/carriers.ts';
import { routeOver } from '../igp.ts';
import { type Route, routeFrom, routeText } from '../route.ts';
import { FastRerouteFlag, inFamilyOf, isTree, type RecordedNode, SessionFlag } from '../rsvp/message.ts';
import type { Link } from '../topology.ts';
import { closeOutlet, sendPath, unprotected } from './downstream.ts';
import type { Speaker } from './speaker.ts';
import { type Backup, type Branch, lifetimeOf } from './state.ts';

type Plan = Omit<Backup, 'bypass' | 'detour'>;

export function wantsProtection({ path }: Branch): boolean {
  return Boolean(path.fastReroute) || ((path.attribute?.flags ?? 0) & SessionFlag.LocalProtection) !== 0;
}

const wantsDetours = ({ path }: Branch): boolean => ((path.fastReroute ?? 0) & FastRerouteFlag.OneToOne) !== 0;

export function isReady({ links, bypass, detour }: Backup): boolean {
  return links.every(({ isUp }) => isUp) && (bypass ? bypass.isUp : detour?.resv !== undefined);
}

/** The router after the next one, as the RRO shows it with its label (RFC 4090, 6.4.1). */
function nextButOne({ resv }: Branch): RecordedNode | undefined {
  const hop = resv?.rro[1];
  return hop && 'node' in hop && hop.label !== undefined ? hop : undefined;
}

/** RFC 4875, 15.1.2: a router that cannot replicate can go round a node only to one merge point. */
function mustReplicate(branch: Branch, mergePoint: string): boolean {
  return [...branch.lsp.branches.values()].some(
    (other) => other.outlet?.link === branch.outlet?.link && (nextButOne(other)?.node ?? mergePoint) !== mergePoint,
  );
}

/** Both kinds are kept: the next node may be a leaf or a stitching node, and must be served while it lives. */
function plan(speaker: Speaker, branch: Branch, link: Link, ero: Route): Plan[] {
  const { igp } = speaker;
  const legacy = wantsDetours(branch) && isTree(branch.lsp.session);
  const plans: Plan[] = [];
  const add = (links: Link[] | undefined, rest: Route, avoidsNode: boolean): void => {
    if (links)
      plans.push({
        key: `${avoidsNode} ${links.map(({ id }) => id)} ${routeText(rest)}`,
        avoidsNode,
        links,
        ero: rest,
      });
  };
  // Parallel links may well fail together.
  add(
    igp.path(link.to, { links: igp.linksTo(link.to), legacy }) ?? igp.path(link.to, { links: [link], legacy }),
    ero,
    false,
  );
  const mergePoint = nextButOne(branch)?.node;
  const at = ero.findIndex(({ node }) => node === mergePoint);
  if (mergePoint === undefined || at < 1 || !igp.node(link.to) || !igp.mayAddress(mergePoint)) return plans;
  if (igp.self.branch || !mustReplicate(branch, mergePoint))
    add(igp.path(mergePoint, { node: link.to, legacy }), routeFrom(ero, at), true);
  return plans;
}

function build(speaker: Speaker, branch: Branch, link: Link, planned: Plan): Backup {
  const route = routeOver(planned.links);
  if (!wantsDetours(branch)) return { ...planned, bypass: speaker.carriers.use(bypassOver(route), branch) };
  const plr = speaker.id;
  const path = {
    ...unprotected(branch.path),
    detour: { plr, avoid: inFamilyOf(link.to, plr), isLinkOnly: !planned.avoidsNode },
    ero: [...route, ...planned.ero.slice(1)],
    labelRequest: true,
    rate: 0,
    rro: [],
    reverse: undefined,
  };
  return { ...planned, detour: speaker.originate(path, branch) };
}

function keepOnly(speaker: Speaker, branch: Branch, keeps: (backup: Backup) => boolean): void {
  const [kept, dropped] = [branch.backups.filter(keeps), branch.backups.filter((backup) => !keeps(backup))];
  branch.backups = kept;
  for (const { bypass, detour } of dropped) {
    if (detour) speaker.remove(detour);
    if (bypass) speaker.carriers.leave(bypass, branch);
  }
}

export function dropBackups(speaker: Speaker, branch: Branch): void {
  branch.repair = undefined;
  keepOnly(speaker, branch, () => false);
}

/** Signals the backups that the topology allows now, and removes the others. */
export function protect(speaker: Speaker, branch: Branch): void {
  const { outlet, resv } = branch;
  if (!outlet?.link || !resv || !wantsProtection(branch)) {
    dropBackups(speaker, branch);
    return;
  }
  const { link } = outlet;
  const plans = plan(speaker, branch, link, outlet.ero);
  keepOnly(speaker, branch, ({ key }) => plans.some((planned) => planned.key === key));
  const kept = branch.backups;
  branch.backups = plans.map(
    (planned) => kept.find(({ key }) => key === planned.key) ?? build(speaker, branch, link, planned),
  );
}

/** Moves the traffic onto a backup if the link has failed. It stays there until the head end signals anew. */
export function startRepair(speaker: Speaker, branch: Branch): boolean {
  const { outlet, resv } = branch;
  if (!outlet?.link || outlet.link.isUp || !resv) return false;
  const backup = branch.backups.find(isReady);
  if (!backup) return false;
  const label = backup.avoidsNode ? nextButOne(branch)?.label : resv.label;
  closeOutlet(speaker, branch);
  keepOnly(speaker, branch, (other) => other === backup);
  branch.repair = backup;
  if (backup.bypass) {
    const rro = resv.rro.slice(backup.avoidsNode ? 1 : 0);
    branch.outlet = { to: backup.ero[0].node, handle: 0, ero: backup.ero, tunnel: backup.bypass };
    branch.resv = { ...resv, label, rro, expiresAt: speaker.clock.now() + lifetimeOf() };
  }
  return true;
}

/** Whether the branch is still on a backup. One that has failed in its turn is given up. */
export function keepRepair(speaker: Speaker, branch: Branch): boolean {
  const { repair, path } = branch;
  if (!repair) return false;
  if (!isReady(repair)) {
    closeOutlet(speaker, branch);
    dropBackups(speaker, branch);
    return false;
  }
  if (repair.detour?.resv) branch.resv = { ...repair.detour.resv, rate: path.rate ?? 0, expiresAt: Infinity };
  else sendPath(speaker, branch);
  return true;
}
