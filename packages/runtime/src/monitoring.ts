import { type MonitoringAnswer, MonitoringFlag, type MonitoringQuery, type ProcTimeObject } from '@hpce/pcep';

/** Answers RFC 5886's questions about one PCE, from the times that its requests have taken. */
export class Monitor {
  readonly #pceId: string;
  #count = 0;
  #least = Infinity;
  #most = 0;
  #mean = 0;
  #squares = 0;

  constructor(pceId: string) {
    this.#pceId = pceId;
  }

  note(ms: number): void {
    const step = ms - this.#mean;
    this.#mean += step / ++this.#count;
    this.#squares += step * (ms - this.#mean);
    this.#least = Math.min(this.#least, ms);
    this.#most = Math.max(this.#most, ms);
  }

  /** With `ms`, it speaks of one request. No other PCE is asked, so the answer for a chain is marked incomplete. */
  answer({ monitoring, pccId, pceIds }: MonitoringQuery, isOverloaded: boolean, ms?: number): MonitoringAnswer {
    const flags = monitoring.flags & ~MonitoringFlag.Incomplete;
    const whole = (value: number): number => Math.min(2 ** 32 - 1, Math.ceil(value));
    const isGeneral = this.#count > 0 && ms === undefined;
    const [minMs, maxMs, averageMs, varianceMs] = [
      this.#least,
      this.#most,
      this.#mean,
      this.#squares / this.#count,
    ].map((value) => (isGeneral ? whole(value) : 0));
    const procTime: ProcTimeObject = {
      kind: 'proc-time',
      flags: 0,
      currentMs: whole(ms ?? 0),
      minMs,
      maxMs,
      averageMs,
      varianceMs,
    };
    const own = {
      pceId: pceIds.at(0) ?? { kind: 'pce-id' as const, address: this.#pceId },
      procTime: flags & MonitoringFlag.ProcessingTime ? procTime : undefined,
      overload: flags & MonitoringFlag.Overload && isOverloaded ? { kind: 'overload' as const, seconds: 1 } : undefined,
    };
    const lacksTimes = own.procTime !== undefined && ms === undefined && !isGeneral;
    const incomplete = pceIds.length > 1 || lacksTimes ? MonitoringFlag.Incomplete : 0;
    return {
      monitoring: { kind: 'monitoring', monitoringId: monitoring.monitoringId, flags: flags | incomplete, tlvs: [] },
      pccId,
      pces: [own],
    };
  }
}
