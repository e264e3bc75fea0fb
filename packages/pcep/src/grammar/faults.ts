import { ObjectClass } from '../model/code-points.ts';
import { type ErrorCode, PcepError } from '../model/error-codes.ts';
import { describeError } from '../model/error-words.ts';
import type { OpaqueObject, PcepObject, RpObject, SrpObject } from '../model/objects.ts';
import { echoOf } from '../model/units.ts';

/** Why one request, response, report, update or initiation is refused. Answer with `sessionError(code, echo)`. */
export interface Fault {
  code: ErrorCode;
  /** Its RP or SRP, if it has one. */
  echo: (RpObject | SrpObject)[];
  /** For people. */
  reason: string;
  /** The session must be closed after the PCErr. */
  closesSession: boolean;
}

export interface Parsed<Item> {
  items: Item[];
  faults: Fault[];
}

export interface ParseOptions {
  /** Whether the caller knows an object that the codec does not. Otherwise its P flag makes it a fault. */
  understands?(object: OpaqueObject): boolean;
}

/** What the parser of one item returns in place of the item. */
export class Refusal {
  readonly code: ErrorCode;
  readonly detail: string | undefined;

  constructor(code: ErrorCode, detail?: string) {
    this.code = code;
    this.detail = detail;
  }
}

/** RFC 8231, 7.3.1 and RFC 8623, 7.1.1. */
const CLOSING: readonly ErrorCode[] = [PcepError.LspIdentifiersMissing, PcepError.P2mpLspIdentifiersMissing];
const KNOWN_CLASSES: ReadonlySet<number> = new Set(Object.values(ObjectClass));

export function faultOf({ code, detail }: Refusal, unit: readonly PcepObject[] = []): Fault {
  return {
    code,
    echo: echoOf(unit),
    reason: detail ? `${describeError(code)}: ${detail}` : describeError(code),
    closesSession: CLOSING.includes(code),
  };
}

/** RFC 5440, 7.2. */
export function refuseUnknown(objects: readonly PcepObject[], options: ParseOptions): Refusal | undefined {
  for (const object of objects) {
    if (object.kind !== 'opaque' || !object.processingRule || options.understands?.(object)) continue;
    const code = KNOWN_CLASSES.has(object.objectClass) ? PcepError.UnknownObjectType : PcepError.UnknownObjectClass;
    return new Refusal(code, `class ${object.objectClass}, type ${object.objectType}`);
  }
  return undefined;
}

/** No comparison or booking can work with these. An infinite metric is a bound that never binds. */
function refuseFloats(objects: readonly PcepObject[]): Refusal | undefined {
  for (const object of objects) {
    if (object.kind === 'bandwidth' && !(object.bytesPerSecond >= 0 && object.bytesPerSecond < Infinity)) {
      return new Refusal(PcepError.MalformedObject, `the bandwidth is ${object.bytesPerSecond}`);
    }
    if (object.kind === 'metric' && Number.isNaN(object.value)) {
      return new Refusal(PcepError.MalformedObject, 'a metric is not a number');
    }
  }
  return undefined;
}

/** RFC 5440, 7.4. */
export function refuseRp({ processingRule, requestId }: RpObject): Refusal | undefined {
  if (!processingRule) return new Refusal(PcepError.WrongProcessingRule, 'it is clear in the RP object');
  return requestId === 0 ? new Refusal(PcepError.UnknownRequest, '0 is not a request id') : undefined;
}

/** `headless`, if given, is the error for an item whose first object is missing. */
export function parseUnits<Item>(
  units: readonly PcepObject[][],
  parse: (unit: PcepObject[]) => Item | Refusal,
  options: ParseOptions,
  headless: ErrorCode | undefined,
): Parsed<Item> {
  const parsed: Parsed<Item> = { items: [], faults: headless ? [faultOf(new Refusal(headless))] : [] };
  for (const unit of units) {
    const item = refuseUnknown(unit, options) ?? refuseFloats(unit) ?? parse(unit);
    if (item instanceof Refusal) parsed.faults.push(faultOf(item, unit));
    else parsed.items.push(item);
  }
  return parsed;
}

/** Whether a message lacks the start of an item. An unknown or vendor object in front is not such a sign. */
export function isHeadless(preamble: readonly PcepObject[], units: readonly PcepObject[][]): boolean {
  return units.length === 0 || preamble.some(({ kind }) => kind !== 'opaque' && kind !== 'vendor');
}
