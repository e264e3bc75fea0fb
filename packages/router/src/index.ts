export type * from './model.ts';
export { RouterNetwork, type RouterNetworkOptions } from './network.ts';
export { Pcap, type PcepDirection } from './pcap.ts';
export { RsvpFormatError } from './rsvp/bytes.ts';
export { decodeRsvp } from './rsvp/decode.ts';
export { encodeRsvp } from './rsvp/encode.ts';
export { RsvpError, type RsvpMessage, RsvpType } from './rsvp/message.ts';
export { UnknownElementError } from './topology.ts';
