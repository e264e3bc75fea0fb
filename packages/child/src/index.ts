export type { ChildTrust } from './access.ts';
export { Child, type ChildOptions, ROUTER_BUS_PCE } from './child.ts';
export { defaultPceIds } from './keys/path-keys.ts';
export type { PeerConfig } from './peers.ts';
