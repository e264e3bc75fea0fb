import { MessageType } from '../model/code-points.ts';
import type {
  ErrorObject,
  Message,
  NotificationObject,
  ObjectOf,
  OpenObject,
  PcepObject,
  RpObject,
  SrpObject,
} from '../model/objects.ts';
import { type Draft, inOrder, type Slot, Unclaimed } from './parts.ts';

/** Errors or notifications, and the requests that they concern. With no requests they concern the session. */
export interface Notice<Code> {
  about: (RpObject | SrpObject)[];
  codes: Code[];
}

/** A PCErr or PCNtf has no faults, since an error is never answered with another. */
export interface Notices<Code> {
  items: Notice<Code>[];
  others: PcepObject[];
}

export interface Errors extends Notices<ErrorObject> {
  /** The counter-proposal during set-up. */
  open?: OpenObject;
}

/** The RFCs put the requests first and FRR puts them last, which shows in how the message starts and ends. */
function claimNotices<Kind extends 'error' | 'notification'>(objects: Unclaimed, kind: Kind): Notice<ObjectOf<Kind>>[] {
  const parts: PcepObject[] = [];
  objects.offer((object) => ['rp', 'srp', kind].includes(object.kind) && parts.push(object) > 0);
  const codesLead = parts[0]?.kind === kind && parts.at(-1)?.kind !== kind;
  const leads = (object: PcepObject): boolean => (object.kind === kind) === codesLead;
  const notices: Notice<ObjectOf<Kind>>[] = [];
  parts.forEach((object, index) => {
    if (index === 0 || (leads(object) && !leads(parts[index - 1]))) notices.push({ about: [], codes: [] });
    const { about, codes } = notices[notices.length - 1];
    if (object.kind === 'rp' || object.kind === 'srp') about.push(object);
    else codes.push(object as ObjectOf<Kind>);
  });
  return notices.filter(({ codes }) => codes.length > 0);
}

/** Notices about the session go first, or they would read as part of the one before. P is clear (RFC 5440, 7.4). */
function noticeSlots(notices: readonly Draft<Notice<ErrorObject | NotificationObject>>[]): Slot {
  return notices
    .toSorted((a, b) => Math.sign(a.about?.length ?? 0) - Math.sign(b.about?.length ?? 0))
    .map(({ about, codes }) => [about?.map(({ processingRule: _, ...object }) => object), codes]);
}

export function parseErrors(message: Message): Errors {
  const objects = new Unclaimed(message.objects);
  return { items: claimNotices(objects, 'error'), open: objects.first('open'), others: objects.rest() };
}

export function buildErrors(errors: readonly Draft<Notice<ErrorObject>>[], open?: OpenObject): Message {
  return { type: MessageType.PCErr, objects: inOrder([noticeSlots(errors), open]) };
}

export function parseNotifications(message: Message): Notices<NotificationObject> {
  const objects = new Unclaimed(message.objects);
  return { items: claimNotices(objects, 'notification'), others: objects.rest() };
}

export function buildNotifications(notifications: readonly Draft<Notice<NotificationObject>>[]): Message {
  return { type: MessageType.PCNtf, objects: inOrder([noticeSlots(notifications)]) };
}
