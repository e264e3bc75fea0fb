export { Cluster } from './cluster.ts';
export { Emulation, linksOf } from './emulation.ts';
export { audienceOf, Simulation } from './simulation.ts';
