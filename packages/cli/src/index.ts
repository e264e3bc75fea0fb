export { Cluster, type ClusterOptions } from './cluster.ts';
export { Emulation } from './emulation.ts';
export { audienceOf, Simulation } from './simulation.ts';
