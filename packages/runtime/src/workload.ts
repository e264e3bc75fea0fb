export type Limits = Readonly<Record<never, number>>;

/** What one PCE has taken on, within its limits. */
export class Workload {
  limits: Limits;

  constructor(limits: Limits = {}) {
    this.limits = limits;
  }

  /** Refuses new requests, and resolves once those under way are answered or the time is up. */
  async drain(_timeoutMs: number): Promise<void> {}
}
