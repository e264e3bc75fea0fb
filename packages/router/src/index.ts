export type * from './model.ts';
export { RouterNetwork } from './network.ts';
export { Pcap } from './pcap.ts';
export { RsvpFormatError } from './rsvp/bytes.ts';
export { decodeRsvp } from './rsvp/decode.ts';
export { encodeRsvp } from './rsvp/encode.ts';
export { RsvpType } from './rsvp/message.ts';
export { UnknownElementError } from './topology.ts';
