export { Child, type ChildOptions } from './child.ts';
export type { PeerConfig } from './peers.ts';
