import { findTlv, HpceCapabilityFlag, type OpaqueObject, type OpenObject, type PcepObject, type Tlv } from '@hpce/pcep';
import type { Announcement } from '../model/announcement.ts';
import type { Answer, Cause } from '../model/answer.ts';
import type { BranchPair, PairOrder, SrlgOrder, SrlgReply, SummaryOrder, VsptOrder } from '../model/domain-pce.ts';
import type { Branch, Forest, GraftOrder } from '../model/graft.ts';
import type { Booked, Booking, Stretch } from '../model/hold.ts';
import type { Offer, Vspt } from '../model/offer.ts';
import type { Planted, Planting } from '../model/planting.ts';
import type { Diversity, PathRequest } from '../model/request.ts';
import type { Route } from '../model/route.ts';
import { type Codec, FormatError, messageCodec } from './protobuf.ts';

/** From the experimental ranges of RFC 8356. */
const TLV_TYPE = 65520;
const OBJECT_CLASS = 250;
const OBJECT_TYPE = 1;
const SIGNATURE = Buffer.from('hpce\0\0\0\x01', 'latin1');
/** Leaves room in a fragment for the RP. */
const CHUNK_BYTES = 60_000;
const LENGTH_BYTES = 4;

export const EXTENSION_TLV: Tlv = { kind: 'opaque', type: TLV_TYPE, value: SIGNATURE };

export function hasExtension({ tlvs }: OpenObject): boolean {
  return tlvs.some((tlv) => tlv.kind === 'opaque' && tlv.type === TLV_TYPE && SIGNATURE.equals(tlv.value));
}

export function hasHierarchy({ tlvs }: OpenObject): boolean {
  return findTlv(tlvs, 'h-pce-capability') !== undefined;
}

export function seeksParent({ tlvs }: OpenObject): boolean {
  return ((findTlv(tlvs, 'h-pce-capability')?.flags ?? 0) & HpceCapabilityFlag.ParentRequest) !== 0;
}

export function isExtension(object: PcepObject): object is OpaqueObject {
  return object.kind === 'opaque' && object.objectClass === OBJECT_CLASS && object.objectType === OBJECT_TYPE;
}

export interface Question {
  readonly request?: Partial<PathRequest>;
  readonly locate?: readonly string[];
  readonly vspt?: VsptOrder;
  readonly summary?: SummaryOrder;
  readonly graft?: GraftOrder;
  readonly graftPair?: PairOrder;
  readonly compare?: readonly BranchPair[];
  readonly matchSrlgs?: SrlgOrder;
  readonly announcement?: Announcement;
  readonly booking?: Booking;
  readonly planting?: Planting;
  readonly reverse?: Stretch;
  readonly requestId?: string;
  readonly asker?: number;
}

export interface Reply {
  readonly failure?: { readonly cause: Cause; readonly reason: string };
  readonly answer?: Omit<Answer, 'routes' | 'sequences'> & Partial<Pick<Answer, 'routes'>>;
  readonly located?: readonly string[];
  readonly vspt?: Vspt;
  readonly summary?: Offer;
  readonly forest?: Omit<Forest, 'branches'> & {
    readonly branches: readonly (Partial<Branch> & Pick<Branch, 'values'>)[];
  };
  readonly shared?: readonly (readonly Diversity[])[];
  readonly srlgs?: SrlgReply;
  readonly booked?: Booked;
  readonly planted?: Planted;
  readonly reversed?: Route;
}

/** What a child adds to a report or an error for its parent, or a parent to a command. */
export interface Note {
  readonly trouble?: string;
  readonly error?: string;
  readonly stale?: boolean;
  readonly lacksLocalProtection?: boolean;
  /** During make-before-break: the instance that is being replaced is still up. */
  readonly isEarlierUp?: boolean;
  readonly refusal?: string;
  /** Each peering that has a name, as a route of one link. */
  readonly peerings?: readonly Route[];
  readonly refusalKind?: 'refused' | 'contention' | 'unavailable' | 'unanswered';
}

/** Carries a protobuf message in as many objects as it needs, each with the length of its share in front. */
class Carrier<Value> {
  readonly #codec: Codec<Value>;

  constructor(name: string) {
    this.#codec = messageCodec(name);
  }

  write(value: Value): OpaqueObject[] {
    const bytes = this.#codec.encode(value);
    const objects: OpaqueObject[] = [];
    for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
      const chunk = bytes.length > CHUNK_BYTES ? bytes.subarray(start, start + CHUNK_BYTES) : bytes;
      const body = Buffer.allocUnsafe(LENGTH_BYTES + 4 * Math.ceil(chunk.length / 4));
      body.writeUInt32BE(0, body.length - 4);
      body.writeUInt32BE(chunk.length);
      body.set(chunk, LENGTH_BYTES);
      objects.push({ kind: 'opaque', objectClass: OBJECT_CLASS, objectType: OBJECT_TYPE, body, processingRule: true });
    }
    return objects;
  }

  read(objects: readonly PcepObject[]): Value {
    const chunks = objects.filter(isExtension).map((object) => {
      const body = Buffer.from(object.body.buffer, object.body.byteOffset, object.body.length);
      const length = body.length < LENGTH_BYTES ? Infinity : body.readUInt32BE();
      if (LENGTH_BYTES + length > body.length) throw new FormatError('A private object is shorter than it says');
      return body.subarray(LENGTH_BYTES, LENGTH_BYTES + length);
    });
    return this.#codec.decode(chunks.length === 1 ? chunks[0] : Buffer.concat(chunks));
  }
}

export const questions: Carrier<Question> = new Carrier('Question');
export const notes: Carrier<Note> = new Carrier('Note');
export const replies: Carrier<Reply> = new Carrier('Reply');

/** By their first objects. A question is read when it is admitted, and again when it is served. */
const questionsRead = new WeakMap<PcepObject, Question>();

export function questionIn(objects: readonly PcepObject[]): Question {
  const first = objects.find(isExtension);
  if (!first) return {};
  const question = questionsRead.get(first) ?? questions.read(objects);
  questionsRead.set(first, question);
  return question;
}
