import { randomInt } from 'node:crypto';
import { type PathKey, type Route, routeText } from './route.ts';

interface Issue {
  readonly key: PathKey;
  readonly segment: Route;
  readonly users: Set<object>;
}

const textOf = ({ pceId, key }: PathKey): string => `${pceId} ${key}`;

/**
 * Path keys that an area's own routers issue, for explicit hops that would otherwise leave it: the route of a reverse
 * LSP, or one that comes back into the area. The area's routers all know them.
 */
export class IssuedKeys {
  readonly #byKey = new Map<string, Issue>();
  readonly #bySegment = new Map<string, Issue>();

  issue(issuer: string, segment: Route, user: object): PathKey {
    const text = `${issuer} ${routeText(segment)}`;
    let issue = this.#bySegment.get(text);
    if (!issue) {
      let key: PathKey;
      do key = { pceId: issuer, key: randomInt(0x10000) };
      while (this.#byKey.has(textOf(key)));
      issue = { key, segment, users: new Set() };
      this.#bySegment.set(text, issue);
      this.#byKey.set(textOf(key), issue);
    }
    issue.users.add(user);
    return issue.key;
  }

  segment(key: PathKey): Route | undefined {
    return this.#byKey.get(textOf(key))?.segment;
  }

  issuedBy(issuer: string): PathKey[] {
    return [...this.#byKey.values()].map(({ key }) => key).filter(({ pceId }) => pceId === issuer);
  }

  release(user: object): void {
    for (const [text, { key, users }] of this.#bySegment) {
      if (!users.delete(user) || users.size > 0) continue;
      this.#bySegment.delete(text);
      this.#byKey.delete(textOf(key));
    }
  }
}
