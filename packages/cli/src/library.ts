// All that the package exports. Every name here is supported for ever.
export {
  decodeMessage,
  encodeMessage,
  Framer,
  type Message,
  MessageType,
  PcepDecodeError,
  PcepEncodeError,
  type PcepObject,
} from '@hpce/pcep';
export { type Answer, type Client, type ConnectOptions, connect, type Routing } from './library/client.ts';
export { type Arc, cheapestTree, type Tree } from './library/solver.ts';
