import type { Feed, LspTable, PceEvent, StatefulSession } from '@hpce/control';
import { type Announcement, asOf, busNameOf, Directory, type DomainId, domainLabel } from '@hpce/root';
import type { Log } from '@hpce/runtime';
import type { Cancel, Clock } from '@hpce/transport';
import { type ParentTrust, type Speaker, speakerFault } from './admission.ts';
import { Claims, formFault } from './claims.ts';
import type { Roll } from './roll.ts';

/** Its id in monitoring and in the association groups that it creates. No router has it, and no child. */
export const PARENT_ID = '255.0.0.1';

/** After a start, the domains that are alive are back within the first. The others are kept for the second. */
const GATHERING_MS = 4000;
const REMEMBERED_MS = 3_600_000;

export interface MembershipOptions {
  readonly roll?: Roll;
  readonly clock: Clock;
  readonly trust: () => ParentTrust;
  readonly table: LspTable;
  readonly events: Feed<PceEvent>;
  readonly log: Log;
}

const addressOf = (speaker: Speaker): string => (typeof speaker === 'string' ? speaker : speaker.address);

/** The domains that have joined, who speaks for each, and what is theirs. */
export class Membership {
  readonly directory = new Directory(
    (domain, address) => !this.#options.trust().checksClaims || this.#claims.allows(domain, address),
  );
  readonly sessions = new Map<DomainId, StatefulSession>();
  readonly #options: MembershipOptions;
  /** In the order of their first announcements. */
  readonly #speakers = new Map<DomainId, Speaker>();
  /** The domain that last reported an LSP of each router. */
  readonly #reporters = new Map<string, DomainId>();
  /** Those known only from the roll. */
  readonly #absent = new Set<DomainId>();
  #isGathering = false;
  #timers: Cancel[] = [];
  #claims: Claims;

  constructor(options: MembershipOptions) {
    this.#options = options;
    this.#claims = this.#granted();
  }

  /** False just after a start, while domains are still coming back. */
  get isGathered(): boolean {
    return !this.#isGathering || this.#absent.size === 0;
  }

  async recall(): Promise<void> {
    const { roll, clock } = this.#options;
    for (const announcement of (await roll?.load()) ?? []) {
      this.directory.add(announcement);
      this.#speakers.set(announcement.domain, busNameOf(announcement.domain));
      this.#absent.add(announcement.domain);
    }
    if (this.#absent.size === 0) return;
    this.review();
    this.#isGathering = true;
    const forgetAbsent = (): void => {
      for (const domain of [...this.#absent]) this.#forget(domain, 'it has not come back');
      this.review();
    };
    this.#timers = [
      clock.after(GATHERING_MS, () => {
        this.#isGathering = false;
      }),
      clock.after(REMEMBERED_MS, forgetAbsent),
    ];
  }

  close(): void {
    for (const cancel of this.#timers) cancel();
  }

  /** Takes an announcement, or says why not. */
  admit(announcement: Announcement, speaker: Speaker, child: StatefulSession): string | undefined {
    const { domain } = announcement;
    const { log, events } = this.#options;
    const fault = formFault(announcement) ?? this.#rivalry(domain, speaker) ?? this.#take(announcement, speaker);
    if (fault) return fault;
    const isKnown = this.sessions.get(domain) === child;
    this.directory.add(announcement);
    this.sessions.set(domain, child);
    this.#speakers.set(domain, speaker);
    this.#absent.delete(domain);
    this.#options.roll?.keep(announcement);
    events.publish({ type: 'topology', domain });
    if (isKnown) return undefined;
    log.info({ domain }, 'a domain joined');
    // A domain that leaves stays in the directory, so that an answer can name it as silent.
    child.peer.session.onClose((cause) => {
      if (this.sessions.get(domain) === child) this.sessions.delete(domain);
      log.info({ domain, cause }, 'a domain left');
      events.publish({ type: 'topology', domain });
    });
    return undefined;
  }

  /** Forgets the domains that the rules no longer allow. */
  review(): void {
    this.#claims = this.#granted();
    for (const [domain, speaker] of [...this.#speakers]) {
      const announcement = this.directory.get(domain);
      const cause = announcement && this.#take(announcement, speaker);
      if (cause) this.#forget(domain, cause);
    }
  }

  /** A router in nobody's prefixes is the first reporter's for as long as it has an LSP. */
  mayReport(domain: DomainId, head: string): boolean {
    const { directory } = this;
    if (!directory.mayClaim(domain, head)) return false;
    const other = this.#reporters.get(head) ?? domain;
    const isContested = asOf(other) !== asOf(domain) && directory.mayClaim(other, head);
    if (isContested && this.#options.table.all().some((lsp) => lsp.head === head)) return false;
    this.#reporters.set(head, domain);
    return true;
  }

  #forget(domain: DomainId, cause: string): void {
    const { log, events, roll } = this.#options;
    log.warn({ domain, cause }, 'a domain is no longer admitted');
    this.directory.remove(domain);
    this.#speakers.delete(domain);
    this.#absent.delete(domain);
    roll?.strike(domain);
    this.sessions.get(domain)?.peer.session.close();
    this.#forgetLsps(domain);
    events.publish({ type: 'topology', domain });
  }

  #forgetLsps(domain: DomainId): void {
    const { table } = this.#options;
    for (const lsp of table.all()) if (this.#reporters.get(lsp.head) === domain) table.remove(lsp);
    for (const [head, reporter] of this.#reporters) if (reporter === domain) this.#reporters.delete(head);
  }

  #granted(): Claims {
    return new Claims([{ as: 0, pceIds: [PARENT_ID] }, ...(this.#options.trust().domains ?? [])]);
  }

  /** With no list, all that speaks against a caller is that another has the domain just now. */
  #rivalry(domain: DomainId, speaker: Speaker): string | undefined {
    const present = this.sessions.get(domain)?.peer.session.peer ?? addressOf(speaker);
    if (typeof speaker === 'string' || this.#options.trust().domains || present === speaker.address) return undefined;
    return `${domainLabel(domain)} has a session from elsewhere`;
  }

  #take(announcement: Announcement, speaker: Speaker): string | undefined {
    const trust = this.#options.trust();
    const fault = speakerFault(trust, speaker, announcement.domain);
    return fault ?? (trust.checksClaims ? this.#claims.take(announcement) : undefined);
  }
}
