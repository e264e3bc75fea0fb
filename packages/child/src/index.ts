export { Child, type ChildOptions, type ChildTrust, ROUTER_BUS_PCE } from './child.ts';
export { defaultPceIds } from './keys/path-keys.ts';
export type { PeerConfig } from './peers.ts';
