import type { DomainId } from '@hpce/root';
import { sum } from '@hpce/runtime';
import type { Session } from '@hpce/transport';
import type { LspTable } from './lsp-table.ts';
import type { Feed, PceEvent } from './model/events.ts';
import type { SessionView } from './model/pce.ts';
import type { StatefulSession } from './stateful-session.ts';
import { capabilitiesOf, capabilityWords } from './wire/capabilities.ts';

export interface SessionDetails {
  readonly role: SessionView['role'];
  readonly node?: string;
  readonly domain?: DomainId;
  readonly stateful?: StatefulSession;
}

/** The sessions that are up, for an operator to see. */
export class SessionList {
  readonly #events: Feed<PceEvent>;
  readonly #sessions = new Map<Session, { since: number; details: () => SessionDetails }>();

  constructor(events: Feed<PceEvent>) {
    this.#events = events;
  }

  /** Add a session after all else that must hear of its end. */
  add(session: Session, details: () => SessionDetails): void {
    const { peer } = session;
    this.#sessions.set(session, { since: Date.now(), details });
    this.#events.publish({ type: 'session', peer, state: 'up' });
    session.onClose((reason) => {
      this.#sessions.delete(session);
      this.#events.publish({ type: 'session', peer, state: 'down', reason });
    });
  }

  views(): SessionView[] {
    const total = (counts: Session['counters']['sent']): number =>
      sum(Object.values(counts).map((count) => count ?? 0));
    return [...this.#sessions].map(([{ peer, counters, localOpen, peerOpen }, { since, details }]) => {
      const { stateful, ...named } = details();
      const capabilities = capabilitiesOf(localOpen, peerOpen);
      return {
        ...{
          peer,
          ...named,
          since,
          capabilities: capabilityWords(capabilities),
          sent: total(counters.sent),
          received: total(counters.received),
        },
        msd: capabilities.msd < Infinity ? capabilities.msd : undefined,
        synchronised: capabilities.isStateful ? stateful?.isReady : undefined,
        lsps: stateful?.lspCount ?? 0,
      };
    });
  }
}

export function publishLspEvents(table: LspTable, events: Feed<PceEvent>): void {
  table.changes.subscribe(({ lsp: { head, name, state }, isRemoved }) =>
    events.publish({ type: 'lsp', head, name, state: isRemoved ? 'removed' : state }),
  );
}
