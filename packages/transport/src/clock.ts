/** Undoes a registration: stops a timer, removes a handler, ends a subscription. Calling it again does nothing. */
export type Cancel = () => void;

export interface Clock {
  /** Milliseconds since an arbitrary start. It never runs backwards. */
  now(): number;
  after(delayMs: number, callback: () => void): Cancel;
}

export const systemClock: Clock = {
  now: (): number => performance.now(),
  after(delayMs: number, callback: () => void): Cancel {
    const timer = setTimeout(callback, delayMs);
    return (): void => clearTimeout(timer);
  },
};
