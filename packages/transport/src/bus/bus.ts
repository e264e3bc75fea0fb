import type { Cancel } from '../clock.ts';

export interface BusMessage {
  readonly subject: string;
  readonly data: Uint8Array;
  /** Set on the bus's own empty notice that something published with this bounce subject reached nobody. */
  readonly bounced: boolean;
}

export type BusHandler = (message: BusMessage) => void;

/** Publish and subscribe as core NATS has it: in order for each publisher, and at most once. */
export interface Bus {
  /** The most bytes that one message may hold. */
  readonly maxPayload: number;
  /** While it has no connection, why not. */
  readonly outage?: string;
  /** If nobody subscribes to `subject`, a notice comes back on `bounceSubject`. A closed bus drops the message. */
  publish(subject: string, data: Uint8Array, bounceSubject?: string): void;
  /** In a pattern, `*` stands for one token and a final `>` for one or more. */
  subscribe(pattern: string, handler: BusHandler): Cancel;
  /** Resolves once the bus has handled all earlier publications and subscriptions. */
  flush(): Promise<void>;
  onDisconnected?(handler: () => void): Cancel;
  /** The connection is back after a break, in which messages may have been lost. */
  onReconnected(handler: () => void): Cancel;
  close(): Promise<void>;
}
