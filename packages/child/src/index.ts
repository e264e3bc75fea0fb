export type { ChildTrust } from './access.ts';
export { Child, type ChildOptions, ROUTER_BUS_PCE } from './child.ts';
export { defaultPceIds } from './keys/path-keys.ts';
export type { PeerConfig } from './peers.ts';
export { type Edition, editionOf, revised } from './topology/edition.ts';
export { type Baseline, type Outline, outlineOf, revisionTo } from './topology/outline.ts';
