import { check, InputError, printable, shortened } from '@hpce/ted';
import type { z } from 'zod';

export type FieldPath = readonly PropertyKey[];

/** Input that is refused because of one field. The message is the cause alone. */
export class FieldError extends InputError {
  /** Such as "bandwidth", "leaves[2]" or "bounds.leaf.delay". Empty where the input is wrong as a whole. */
  readonly field: string;

  constructor(path: FieldPath, cause: string) {
    super(cause);
    const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${shortened(String(step))}`));
    this.field = printable(steps.join('').replace(/^\./, ''));
  }
}

/** The steps of a `FieldError`'s field. */
export function pathOf(field: string): FieldPath {
  return [...field.matchAll(/\[(\d+)\]|[^.[]+/g)].map(([key, index]) => (index === undefined ? key : Number(index)));
}

/** Blames this field for whatever input `read` refuses. */
export function inField<Value>(path: FieldPath, read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    throw error instanceof InputError && !(error instanceof FieldError) ? new FieldError(path, error.message) : error;
  }
}

export function eachIn<Item, Value>(field: string, items: readonly Item[], read: (item: Item) => Value): Value[] {
  return items.map((item, index) => inField([field, index], () => read(item)));
}

/** Like `parseValue`, in the same words, but it throws the first problem as a FieldError. */
export function parseFields<Schema extends z.ZodType>(value: unknown, schema: Schema): z.output<Schema> {
  const checked = check(value, schema, true);
  if ('value' in checked) return checked.value;
  const [{ path, cause }] = checked.problems;
  throw new FieldError(path, cause);
}
