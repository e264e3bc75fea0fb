export type { ParentTrust } from './admission.ts';
export { PARENT_ID } from './membership.ts';
export { Parent } from './parent.ts';
