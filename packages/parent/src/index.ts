export { PARENT_ID, Parent, type ParentTrust } from './parent.ts';
