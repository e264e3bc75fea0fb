import type { Clock } from '@hpce/transport';
import type { Datagram } from '../fabric.ts';
import { Labels } from '../forwarding/labels.ts';
import { Carriers } from '../head/carriers.ts';
import { Counter } from '../head/counter.ts';
import { ReverseLsps } from '../head/reverse-lsps.ts';
import type { Tunnel } from '../head/tunnel.ts';
import type { Igp } from '../igp.ts';
import { RsvpError, type RsvpMessage } from '../rsvp/message.ts';
import type { Link } from '../topology.ts';
import { Admission } from './admission.ts';
import { dropBackups, keepRepair, protect, startRepair, wantsProtection } from './backups.ts';
import { closeOutlet, forgetRoute, steer } from './downstream.ts';
import { type AskPce, Expansions } from './expansions.ts';
import { type Branch, branchKey, type LspState, lspKey, type Origin, type Task, type Upstream } from './state.ts';
import { answer, notify } from './upstream.ts';

/** The rest of the router, as RSVP sees it. */
export interface Listener {
  readonly askPce: AskPce;
  /** A P2P LSP from here to that node that is up. */
  adjacencyTo(node: string): Tunnel | undefined;
  /** The LSP's state has changed. With no branches, it has gone. */
  changed(lsp: LspState): void;
}

export interface SpeakerOptions {
  readonly igp: Igp;
  readonly clock: Clock;
  readonly firstLabel: number;
  readonly listener: Listener;
  send(datagram: Datagram): void;
  whenQuiet(action: () => void): void;
}

/** One router's RSVP-TE. An event changes what is known and schedules tasks; `run` then sends whatever differs. */
export class Speaker {
  readonly id: string;
  readonly igp: Igp;
  readonly clock: Clock;
  readonly listener: Listener;
  readonly lsps = new Map<string, LspState>();
  readonly labels: Labels;
  readonly admission: Admission;
  readonly expansions: Expansions;
  readonly carriers: Carriers = new Carriers(this);
  readonly reverseLsps: ReverseLsps = new ReverseLsps(this);
  /** Lower tunnel ids are left for a PCE to choose. */
  readonly tunnelIds = new Counter(0x8000, 0xffff);
  readonly lspIds = new Counter(1, 0xffff);
  /** Neighbours in other domains that have refused a P2MP SESSION. */
  readonly legacyPeers = new Set<string>();
  /** Bits a second: the most that it reserves as a leaf. */
  leafBandwidth: number;
  readonly #options: SpeakerOptions;
  readonly #tasks = new Set<Task>();

  constructor(options: SpeakerOptions) {
    const { igp, clock, listener } = options;
    const schedule = (task: Task): void => this.schedule(task);
    this.#options = options;
    this.id = igp.self.id;
    this.igp = igp;
    this.clock = clock;
    this.listener = listener;
    this.leafBandwidth = igp.self.leafBandwidth ?? Infinity;
    this.labels = new Labels(options.firstLabel);
    this.admission = new Admission(schedule);
    this.expansions = new Expansions(igp, listener.askPce, schedule);
  }

  schedule(task: Task): void {
    this.#tasks.add(task);
  }

  run(): void {
    for (const task of this.#tasks) {
      this.#tasks.delete(task);
      task.update();
    }
  }

  transmit(to: string, bytes: Uint8Array, link: Link | undefined): void {
    if (!link || link.isUp) this.#options.send({ from: this.id, to, bytes, link });
  }

  isLegacy(id: string): boolean {
    return this.igp.node(id)?.p2mp === false || this.legacyPeers.has(id);
  }

  branches(): Branch[] {
    return [...this.lsps.values()].flatMap(({ branches }) => [...branches.values()]);
  }

  /** New Path state. */
  open(path: RsvpMessage, origin?: Origin): Branch {
    const { session, sender, detour, attribute, purpose = 0 } = path;
    const key = lspKey(session, sender.lspId, detour);
    const lsp = this.lsps.get(key) ?? {
      ...{ key, session, sender: sender.address, lspId: sender.lspId, detour, name: attribute?.name ?? '', purpose },
      ...{ branches: new Map(), inlets: new Map(), blocked: new Set() },
    };
    const branch: Branch = {
      ...{ key: branchKey(path), lsp, leaf: path.leaf ?? `${session.end}`, origin, path },
      ...{ upstreams: new Map(), backups: [], isEgress: false, isRemoved: false },
      update: () => this.#update(branch),
    };
    const usurped = lsp.branches.get(branch.key);
    if (usurped) this.remove(usurped);
    this.lsps.set(key, lsp);
    lsp.branches.set(branch.key, branch);
    return branch;
  }

  /** Starts a branch whose head end is this router. */
  originate(path: RsvpMessage, origin: Origin): Branch {
    const branch = this.open(path, origin);
    this.schedule(branch);
    return branch;
  }

  /** A branch goes with the last router that wants it. */
  drop(upstream: Upstream): void {
    const { branch } = upstream;
    if (branch.upstreams.get(upstream.key) !== upstream) return;
    this.#unlink(upstream);
    if (branch.upstreams.size === 0 && !branch.origin) this.remove(branch);
  }

  remove(branch: Branch): void {
    const { lsp } = branch;
    if (branch.isRemoved) return;
    branch.isRemoved = true;
    closeOutlet(this, branch);
    dropBackups(this, branch);
    forgetRoute(this, branch);
    for (const upstream of branch.upstreams.values()) this.#unlink(upstream);
    for (const { keys } of this.igp.areas) keys.release(branch);
    this.expansions.release(branch);
    this.reverseLsps.follow(branch);
    lsp.blocked.delete(branch);
    lsp.branches.delete(branch.key);
    if (lsp.branches.size === 0) this.lsps.delete(lsp.key);
    this.listener.changed(lsp);
  }

  /** A link or a node has failed or come back. */
  topologyChanged(): void {
    for (const branch of this.branches()) {
      this.schedule(branch);
      for (const upstream of [...branch.upstreams.values()]) {
        if (upstream.link ? upstream.link.isUp : !this.igp.hasFailed(upstream.hop.address)) continue;
        if (!wantsProtection(branch)) this.drop(upstream);
        else {
          // RFC 4090, 7.2: a merge point waits for the Path over the backup.
          upstream.expiresAt = 0;
          this.#options.whenQuiet(() => upstream.expiresAt === 0 && this.drop(upstream));
        }
      }
    }
  }

  /** Once in each refresh period: drops what was not refreshed, and sends all else again. */
  refresh(): void {
    const now = this.clock.now();
    this.expansions.retry();
    for (const branch of this.branches()) {
      for (const upstream of [...branch.upstreams.values()]) if (upstream.expiresAt <= now) this.drop(upstream);
      if (branch.isRemoved) continue;
      const { outlet, sentPath, resv, fault } = branch;
      if (fault) this.schedule(branch);
      if (resv && resv.expiresAt <= now) {
        branch.resv = undefined;
        branch.error = { ...RsvpError.NoRoute, node: this.id };
        this.schedule(branch);
        continue;
      }
      if (outlet && sentPath) this.transmit(outlet.to, sentPath, outlet.link);
      for (const { hop, link, sentResv, sentError } of branch.upstreams.values()) {
        const bytes = sentResv ?? sentError;
        if (bytes) this.transmit(hop.address, bytes, link);
      }
    }
  }

  #unlink(upstream: Upstream): void {
    const { branch, inlet } = upstream;
    branch.upstreams.delete(upstream.key);
    inlet.upstreams.delete(upstream);
    if (inlet.upstreams.size > 0) return;
    inlet.lsp.inlets.delete(inlet.key);
    this.labels.free(inlet);
  }

  #update(branch: Branch): void {
    if (branch.isRemoved) return;
    const hasSwitched = startRepair(this, branch);
    if (!keepRepair(this, branch)) {
      steer(this, branch);
      protect(this, branch);
    }
    answer(this, branch);
    if (hasSwitched) notify(this, branch, { ...RsvpError.LocallyRepaired, node: this.id });
    const notice = branch.adjacency?.notice;
    if (notice && notice !== branch.relayed) {
      branch.relayed = notice;
      notify(this, branch, notice);
    }
    this.reverseLsps.follow(branch);
    if (branch.origin) this.schedule(branch.origin);
    this.listener.changed(branch.lsp);
  }
}
