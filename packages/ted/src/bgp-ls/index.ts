export { type AdvertisedSid, FIRST_LABEL } from '../advertised-sids.ts';
export { MAX_LABEL } from '../domain-file.ts';
export { LinkState } from './link-state.ts';
export { MergedTopology } from './merged.ts';
export { loadOverlay, type Overlay } from './overlay.ts';
export type { ArcValues, Revision } from './revision.ts';
export { igpOf, type LinkRoute, type LsRoute, type LsUpdate, UNKNOWN_TOPOLOGY } from './routes.ts';
