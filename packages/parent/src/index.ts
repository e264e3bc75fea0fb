export { PARENT_ID, Parent } from './parent.ts';
