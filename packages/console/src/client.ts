import type { ErrorJson, EventJson, HealthJson, Page } from '@hpce/api';

const PAGE_SIZE = 10_000;

export class ApiError extends Error {
  override readonly name = 'ApiError';
  /** 0 if no answer came. */
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : `${error}`);

export interface Credentials {
  readonly token: string | undefined;
  onRefused(message: string): void;
}

/** One PCE's API. Its URLs are relative, so that a proxy may put the console under a prefix. */
export class Client {
  readonly #credentials: Credentials;
  readonly #base: string;

  constructor(credentials: Credentials, base: string = 'v1/') {
    this.#credentials = credentials;
    this.#base = base;
  }

  /** In the lab: the API of the parent or of a domain. */
  view(name: string): Client {
    return new Client(this.#credentials, `views/${encodeURIComponent(name)}/v1/`);
  }

  /** A PCE that is not ready still says what it is. */
  async health(): Promise<HealthJson> {
    return (await this.#fetch('GET', 'health', { tolerated: 503 })).json();
  }

  async call<Value>(method: string, path: string, body?: unknown, signal?: AbortSignal): Promise<Value> {
    const text = await (await this.#fetch(method, path, { body, signal })).text();
    return JSON.parse(text || 'null');
  }

  async all<Item>(path: string): Promise<Item[]> {
    for (let all: Item[] = []; ; ) {
      const { items, total } = await this.call<Page<Item>>('GET', `${path}?limit=${PAGE_SIZE}&offset=${all.length}`);
      all = all.concat(items);
      if (all.length >= total || items.length === 0) return all;
    }
  }

  /** Resolves when the stream ends. EventSource will not do, since it cannot send a token but in the URL. */
  async follow(signal: AbortSignal, onOpen: () => void, onEvent: (event: EventJson) => void): Promise<void> {
    const { body } = await this.#fetch('GET', 'events', { signal });
    const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
    onOpen();
    for (let rest = ''; ; ) {
      const chunk = await reader?.read().catch(() => undefined);
      if (!chunk || chunk.done) return;
      const lines = (rest + chunk.value).split('\n');
      rest = lines.pop() ?? '';
      for (const line of lines) if (line.startsWith('data: ')) onEvent(JSON.parse(line.slice('data: '.length)));
    }
  }

  async #fetch(
    method: string,
    path: string,
    { body, signal, tolerated }: { body?: unknown; signal?: AbortSignal; tolerated?: number },
  ): Promise<Response> {
    const { token, onRefused } = this.#credentials;
    const headers = {
      ...(token !== undefined && { authorization: `Bearer ${token}` }),
      ...(body !== undefined && { 'content-type': 'application/json' }),
    };
    const request = { method, headers, signal, body: JSON.stringify(body), cache: 'no-store' as const };
    const response = await fetch(this.#base + path, request).catch(() => {
      throw new ApiError(0, 'the PCE does not answer');
    });
    if (response.ok || response.status === tolerated) return response;
    const refusal: Partial<ErrorJson> = await response.json().catch(() => ({}));
    const message = refusal.error ?? `the PCE answered with status ${response.status}`;
    if (response.status === 401) onRefused(message);
    throw new ApiError(response.status, message);
  }
}
