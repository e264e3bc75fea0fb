/** No session came up: the peer is absent, silent or unwilling. */
export class DialError extends Error {
  override readonly name = 'DialError';
}

export class ListenError extends Error {
  override readonly name = 'ListenError';
}

export class BusError extends Error {
  override readonly name = 'BusError';
}

export class StoreError extends Error {
  override readonly name = 'StoreError';
}

/** The store answered, and will not take this record. */
export class StoreRefusal extends StoreError {}

export class StoreFull extends StoreRefusal {}

export class RecordTooLarge extends StoreRefusal {}

/** A sealed store or record does not open with this secret. */
export class SealError extends Error {
  override readonly name = 'SealError';
}

/** What an operator can do about one stored record that cannot be read. */
export const REPAIR_ADVICE =
  'Restore a backup. To give up only this record, run "hpce backup", delete its entry from the file, and run "hpce restore --force"';

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** For `catch`: it passes on every error of another class. */
export function ignoring(kind: new (message: string) => Error): (error: unknown) => void {
  return (error): void => {
    if (!(error instanceof kind)) throw error;
  };
}

export type ErrorReporter = (error: unknown) => void;

function warn(error: unknown): void {
  process.emitWarning(error instanceof Error ? error : String(error));
}

/** Calls the application's handler. What it throws, at once or through a promise, is reported and goes no further. */
export function callGuarded<T>(handler: (value: T) => unknown, value: T, report: ErrorReporter = warn): void {
  try {
    const result = handler(value);
    if (result instanceof Promise) result.catch(report);
  } catch (error) {
    report(error);
  }
}
