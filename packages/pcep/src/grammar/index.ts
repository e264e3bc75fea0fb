export type { Fault, Parsed, ParseOptions } from './faults.ts';
export type { ExplicitRoute, LeafGroup, RecordedRoute } from './leaf-groups.ts';
export type { MonitoringAnswer, MonitoringReply, PceMetrics } from './monitoring.ts';
export {
  buildMonitoringReply,
  buildMonitoringRequest,
  parseMonitoringReply,
  parseMonitoringRequest,
} from './monitoring.ts';
export * from './notices.ts';
export type { Attributes, Draft } from './parts.ts';
export * from './pcinitiate.ts';
export * from './pcrep.ts';
export * from './pcreq.ts';
export * from './pcrpt.ts';
export * from './pcupd.ts';
export type * from './request.ts';
