import {
  type HeadEnds,
  LspFailure,
  type LspName,
  type LspSpec,
  type LspTable,
  reportedMeanwhile,
  type StatefulSession,
} from '@hpce/control';
import { type DomainId, domainLabel, type PathService, type Root } from '@hpce/root';

/** The children that have a session, and through them every router (RFC 8751, 3.3). */
export class Children implements HeadEnds {
  readonly #sessions: ReadonlyMap<DomainId, StatefulSession>;
  readonly #root: () => Root;
  readonly #paths: PathService;
  readonly #table: LspTable;

  constructor(sessions: ReadonlyMap<DomainId, StatefulSession>, root: () => Root, paths: PathService, table: LspTable) {
    this.#sessions = sessions;
    this.#root = root;
    this.#paths = paths;
    this.#table = table;
  }

  /** Only a router's own child knows. */
  obstacle(): undefined {
    return undefined;
  }

  pathsFor(): PathService {
    return this.#paths;
  }

  async ensure(spec: LspSpec, isMissing = false): Promise<void> {
    const { commander } = await this.#sessionFor(spec);
    const lsp = this.#table.get(spec);
    if (lsp && isMissing) throw reportedMeanwhile(spec);
    await (lsp ? commander.update(spec, lsp) : commander.create(spec));
  }

  async remove(name: LspName): Promise<void> {
    await (await this.#sessionFor(name)).commander.handOver('delete', name, this.#table.get(name));
  }

  async #sessionFor({ head }: LspName): Promise<StatefulSession> {
    const domain = await this.#root().domainOf(head);
    const session = this.#sessions.get(domain ?? '');
    if (session?.isReady) return session;
    throw new LspFailure(
      'unavailable',
      `the PCE of ${domain === undefined ? head : domainLabel(domain)} has no stateful session with the parent`,
    );
  }
}
