import { API_PORT, type ErrorJson, isToken, MAX_WAIT_MS, type Page } from '@hpce/api';
import { InputError } from '@hpce/ted';
import { LOOPBACK_HOST } from '../endpoint.ts';

export const DEFAULT_API = `http://${LOOPBACK_HOST}:${API_PORT}`;

const TIMEOUT_MS = MAX_WAIT_MS + 30_000;

type Query = Readonly<Record<string, string | number | undefined>>;

/** The PCE found fault with what the user gave. */
export class Refused extends InputError {
  readonly field: string | undefined;

  constructor({ error, field }: ErrorJson) {
    super(error);
    this.field = field;
  }
}

function baseOf(written: string): string {
  const text = written.includes('://') ? written : `http://${written}`;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.username || url?.password) throw new InputError('the URL of the API takes no password; set HPCE_TOKEN');
  if (!url || !/^https?:$/.test(url.protocol))
    throw new InputError(`"${written}" is no URL of an API, such as ${DEFAULT_API}`);
  return url.origin + url.pathname.replace(/(\/v1)?\/*$/, '');
}

function causeOf(error: unknown): string {
  const { cause, message } = error as Error & { cause?: NodeJS.ErrnoException };
  if (cause?.code === 'ECONNREFUSED') return 'nothing listens there; --api or HPCE_API says where the PCE is';
  return cause?.message === 'bad port' ? 'web clients refuse that port' : cause?.message || message;
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** A client of one PCE's HTTP API. */
export class ApiClient {
  readonly #base: string;
  readonly #token: string | undefined;

  constructor(url: string | undefined, { HPCE_API, HPCE_TOKEN }: NodeJS.ProcessEnv = process.env) {
    this.#base = baseOf(url ?? (HPCE_API || DEFAULT_API));
    this.#token = HPCE_TOKEN?.trim() || undefined;
    if (this.#token && !isToken(this.#token))
      throw new InputError('HPCE_TOKEN must be printable ASCII, without spaces');
  }

  /** The body of the answer, which is undefined for the status 204. */
  async call<Body>(method: string, path: string, query: Query = {}, body?: unknown): Promise<Body> {
    const [status, text] = await this.#exchange(method, path, query, body);
    const answer = parsed(text);
    if (status === 204 || (status < 300 && answer instanceof Object)) return answer as Body;
    const refusal = answer as ErrorJson | null | undefined;
    if (typeof refusal?.error !== 'string') throw this.#stranger(`HTTP status ${status}`);
    if (status === 400) throw new Refused(refusal);
    throw new Error(status === 401 ? `${refusal.error}; set HPCE_TOKEN` : refusal.error);
  }

  /** Every page. */
  async list<Item>(path: string, query: Query = {}): Promise<Item[]> {
    const all: Item[] = [];
    for (;;) {
      const { total, items } = await this.call<Page<Item>>('GET', path, { ...query, offset: all.length });
      if (!Array.isArray(items)) throw this.#stranger('no list');
      all.push(...items);
      if (items.length === 0 || !(all.length < total)) return all;
    }
  }

  #stranger(sign: string): Error {
    return new Error(`${this.#base} does not answer as a PCE does (${sign})`);
  }

  async #exchange(method: string, path: string, query: Query, body: unknown): Promise<[status: number, text: string]> {
    const url = new URL(`${this.#base}/v1/${path}`);
    for (const [key, value] of Object.entries(query)) if (value !== undefined) url.searchParams.set(key, `${value}`);
    try {
      const response = await fetch(url, {
        method,
        headers: {
          ...(this.#token && { authorization: `Bearer ${this.#token}` }),
          ...(body !== undefined && { 'content-type': 'application/json' }),
        },
        body: JSON.stringify(body),
        redirect: 'manual',
        signal: AbortSignal.timeout(TIMEOUT_MS),
      });
      return [response.status, await response.text()];
    } catch (error) {
      throw new Error(`no answer from ${this.#base}: ${causeOf(error)}`);
    }
  }
}
