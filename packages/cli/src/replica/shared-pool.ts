import { currentSignal, type Pool, type Task } from '@hpce/runtime';
import type { Cancel } from '@hpce/transport';
import { BEAT_MS, type Intercom, type Word } from './intercom.ts';

/** A job that its standby has not mentioned for this long is done here after all. */
const PATIENCE_MS = 3 * BEAT_MS;

interface Standby {
  readonly workers: number;
  readonly heardAt: number;
}

interface Loan {
  readonly standby: string;
  heardAt: number;
  settle(done?: { readonly output: unknown }): void;
}

/** The writer's pool. While its own workers are all busy, it hands jobs to standbys that have one free. */
export class SharedPool implements Pool {
  readonly #own: Pool;
  readonly #intercom: Intercom;
  readonly #standbys = new Map<string, Standby>();
  readonly #loans = new Map<number, Loan>();
  readonly #stopListening: Cancel;
  readonly #timer = setInterval(() => this.#recall(), BEAT_MS).unref();
  #lastId = 0;

  constructor(own: Pool, intercom: Intercom) {
    this.#own = own;
    this.#intercom = intercom;
    this.#stopListening = intercom.listen((from, word) => this.#hear(from, word));
  }

  get size(): number {
    return [...this.#standbys.values()].reduce((size, { workers }) => size + workers, this.#own.size);
  }

  get isBusy(): boolean {
    return Boolean(this.#own.isBusy) && this.#freeStandby() === undefined;
  }

  async run<Input, Output>(task: Task<Input, Output>, input: Input): Promise<Output> {
    const standby = this.#own.isBusy ? this.#freeStandby() : undefined;
    if (standby === undefined) return this.#own.run(task, input);
    const output = task.attempt?.(input);
    const done = output === undefined ? await this.#lend(standby, task.name, input) : { output };
    return done ? (done.output as Output) : this.#own.run(task, input);
  }

  /** Its own workers go on. */
  async close(): Promise<void> {
    this.#stopListening();
    clearInterval(this.#timer);
    for (const { settle } of this.#loans.values()) settle();
  }

  #freeStandby(): string | undefined {
    const busy = [...this.#loans.values()];
    return [...this.#standbys].find(
      ([id, { workers }]) => busy.filter(({ standby }) => standby === id).length < workers,
    )?.[0];
  }

  #lend(standby: string, name: string, input: unknown): Promise<{ readonly output: unknown } | undefined> {
    const id = ++this.#lastId;
    const signal = currentSignal();
    return new Promise((resolve) => {
      const cancel = (): void => {
        this.#intercom.say(standby, { kind: 'cancel', id });
        settle();
      };
      const settle: Loan['settle'] = (done) => {
        signal?.removeEventListener('abort', cancel);
        this.#loans.delete(id);
        resolve(done);
      };
      this.#loans.set(id, { standby, heardAt: performance.now(), settle });
      signal?.addEventListener('abort', cancel);
      if (signal?.aborted || !this.#intercom.say(standby, { kind: 'job', id, job: { name, input } })) settle();
    });
  }

  #hear(from: string, word: Word): void {
    const heardAt = performance.now();
    if (word.kind === 'beat') {
      this.#standbys.set(from, { workers: word.workers, heardAt });
      for (const id of word.running) Object.assign(this.#loans.get(id) ?? {}, { heardAt });
    } else if (this.#loans.get(word.id)?.standby === from) {
      this.#loans.get(word.id)?.settle(word.kind === 'done' ? word : undefined);
    }
  }

  #recall(): void {
    const isSilent = ({ heardAt }: { heardAt: number }): boolean => performance.now() - heardAt > PATIENCE_MS;
    for (const [id, standby] of this.#standbys) if (isSilent(standby)) this.#standbys.delete(id);
    for (const loan of this.#loans.values()) if (isSilent(loan)) loan.settle();
  }
}
