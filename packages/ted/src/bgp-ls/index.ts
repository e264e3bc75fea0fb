export { LinkState } from './link-state.ts';
export { MergedTopology } from './merged.ts';
export { loadOverlay, type Overlay } from './overlay.ts';
export type { ArcValues, Revision } from './revision.ts';
export type { LinkRoute, LsRoute, LsUpdate, NodeRoute } from './routes.ts';
