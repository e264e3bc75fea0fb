import { type Fault, faultOf, Refusal } from '../grammar/faults.ts';
import { inOrder } from '../grammar/parts.ts';
import { MessageType } from '../model/code-points.ts';
import { type ErrorCode, PcepError } from '../model/error-codes.ts';
import { findObject, type Message, type PcepObject } from '../model/objects.ts';
import { canFragment, hasFragmentFlag, splitHead, splitUnits, withFragmentFlag } from '../model/units.ts';
import { continues, flattenPieces, gatherPieces, type Piece } from './pieces.ts';

export interface ReassemblyLimits {
  /** Fragments held at once, over all items; each is at most 64 KiB on the wire. */
  maxFragments: number;
  /** Unfinished items. A peer that starts more loses its session. */
  maxItems: number;
  /** From an item's first fragment to its last. */
  timeoutMs: number;
}

export interface Reassembled {
  /** The items that are now whole, if there are any. */
  message?: Message;
  faults: ReassemblyFault[];
}

export interface ReassemblyFault extends Fault {
  /** The type of the fragments' messages: a request and a response can have the same id. */
  messageType: number;
}

interface Series {
  readonly type: number;
  readonly head: PcepObject[];
  readonly deadlineMs: number;
  preamble: PcepObject[];
  bodies: PcepObject[][];
  /** Why the fragments were dropped. The series stays, or its last fragment would pass for a whole item. */
  dropped?: string;
  /** The peer has had its error for the timeout. */
  overdue?: boolean;
}

const DEFAULT_LIMITS: ReassemblyLimits = { maxFragments: 512, maxItems: 256, timeoutMs: 30_000 };

const CODES: Record<number, ErrorCode | undefined> = {
  [MessageType.PCRpt]: PcepError.FragmentedReport,
  [MessageType.PCUpd]: PcepError.FragmentedUpdate,
  [MessageType.PCInitiate]: PcepError.FragmentedInstantiation,
};

function failure(type: number, head: readonly PcepObject[], detail: string): ReassemblyFault {
  const refusal = new Refusal(CODES[type] ?? PcepError.FragmentedRequest, detail);
  return { ...faultOf(refusal, withFragmentFlag(head, false)), messageType: type };
}

/** RFC 8306, 3.13 and RFC 8623, 8. */
function seriesKey(type: number, head: readonly PcepObject[]): string {
  const srpId = type === MessageType.PCRpt ? undefined : findObject(head, 'srp')?.srpId;
  return `${type} ${findObject(head, 'rp')?.requestId ?? findObject(head, 'lsp')?.plspId} ${srpId}`;
}

function join(bodies: readonly PcepObject[][]): PcepObject[] {
  const pieces: Piece[] = [];
  for (const body of bodies) {
    const seam = pieces.length;
    gatherPieces(body, pieces);
    const [previous, next] = [pieces[seam - 1], pieces[seam]];
    if (body[0]?.kind !== 'p2mp-end-points' || previous?.kind !== 'listing' || next.kind !== 'listing') continue;
    if (!continues(previous, next)) continue;
    for (const leaf of next.list.destinations) previous.list.destinations.push(leaf);
    for (const route of next.routes) previous.routes.push(route);
    pieces.splice(seam, 1);
  }
  return flattenPieces(pieces);
}

const identity = (object: PcepObject): string =>
  JSON.stringify(object, (_, value: unknown) => (typeof value === 'bigint' ? String(value) : value));

/** A sender may repeat all of a preamble, or its start, before each fragment. */
function joinPreambles(earlier: PcepObject[], later: PcepObject[]): PcepObject[] {
  const [shorter, longer] = earlier.length < later.length ? [earlier, later] : [later, earlier];
  return shorter.every((object, at) => identity(object) === identity(longer[at])) ? longer : [...earlier, ...later];
}

/** Joins the fragments that one session receives. The caller supplies the time. */
export class Reassembler {
  private readonly limits: ReassemblyLimits;
  /** In the order of their deadlines. */
  private readonly series = new Map<string, Series>();
  private fragmentsHeld = 0;

  constructor(limits: Partial<ReassemblyLimits> = {}) {
    this.limits = { ...DEFAULT_LIMITS, ...limits };
  }

  /** When to call `expire` next, if anything is waiting. */
  get deadlineMs(): number | undefined {
    return this.series.values().next().value?.deadlineMs;
  }

  /** Takes every message that arrives. One that has nothing to do with fragments comes back as it is. */
  push(message: Message, nowMs: number): Reassembled {
    const { type } = message;
    const faults: ReassemblyFault[] = [];
    if (!canFragment(type) || (this.series.size === 0 && !hasFragmentFlag(type, message.objects))) {
      return { message, faults };
    }
    const { preamble, units } = splitUnits(message);
    let preambles = preamble;
    const whole: PcepObject[][] = [];
    let unfinished: Series | undefined;
    for (const unit of units) {
      const { head, body } = splitHead(unit);
      const key = seriesKey(type, head);
      const more = hasFragmentFlag(type, head);
      const series = this.series.get(key) ?? (more ? this.start(key, type, head, nowMs) : undefined);
      if (series && more) unfinished = this.hold(series, body);
      else if (series) {
        if (series.dropped) faults.push(failure(type, series.head, series.dropped));
        else {
          preambles = joinPreambles(series.preamble, preambles);
          whole.push([...series.head, ...join([...series.bodies, body])]);
        }
        this.remove(key, series);
      } else if (more) {
        const detail = `more than ${this.limits.maxItems} items are unfinished`;
        return { faults: [...faults, { ...failure(type, head, detail), closesSession: true }] };
      } else whole.push(unit);
    }
    if (whole.length > 0) return { message: { type, objects: inOrder([preambles, whole]) }, faults };
    // What preceded the fragments waits for them. A sender may repeat it each time.
    if (unfinished && !unfinished.dropped && unfinished.preamble.length === 0) unfinished.preamble = preamble;
    return units.length === 0 ? { message, faults } : { faults };
  }

  /** Gives up the items whose last fragment is late. */
  expire(nowMs: number): ReassemblyFault[] {
    const faults: ReassemblyFault[] = [];
    for (const [key, series] of [...this.series]) {
      if (series.deadlineMs > nowMs) break;
      this.remove(key, series);
      if (series.overdue) continue;
      const dropped = series.dropped ?? `the last fragment did not come within ${this.limits.timeoutMs} ms`;
      faults.push(failure(series.type, series.head, dropped));
      const deadlineMs = nowMs + this.limits.timeoutMs;
      this.series.set(key, { ...series, deadlineMs, dropped, overdue: true });
    }
    return faults;
  }

  private start(key: string, type: number, head: PcepObject[], nowMs: number): Series | undefined {
    if (this.series.size >= this.limits.maxItems) return undefined;
    const deadlineMs = nowMs + this.limits.timeoutMs;
    const series: Series = { type, head: withFragmentFlag(head, false), deadlineMs, preamble: [], bodies: [] };
    this.series.set(key, series);
    return series;
  }

  private hold(series: Series, body: PcepObject[]): Series {
    if (series.dropped) return series;
    if (this.fragmentsHeld < this.limits.maxFragments) {
      series.bodies.push(body);
      this.fragmentsHeld++;
    } else {
      series.dropped = `more than ${this.limits.maxFragments} fragments are waiting`;
      this.release(series);
    }
    return series;
  }

  private release(series: Series): void {
    this.fragmentsHeld -= series.bodies.length;
    series.bodies = [];
    series.preamble = [];
  }

  private remove(key: string, series: Series): void {
    this.release(series);
    this.series.delete(key);
  }
}
