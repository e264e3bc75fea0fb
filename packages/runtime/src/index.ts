export type { Bus, Clock, Store } from '@hpce/transport';
export * from './collections.ts';
export type * from './endpoint.ts';
export * from './log.ts';
export * from './monitoring.ts';
export * from './peer.ts';
export * from './peer-errors.ts';
export * from './pool.ts';
export type { Batch, BatchHandler } from './responder.ts';
