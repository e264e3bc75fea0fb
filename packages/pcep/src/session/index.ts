export { sessionError } from './actions.ts';
export { stepSession } from './machine.ts';
export { startSession } from './set-up.ts';
export type * from './types.ts';
