import { expect, it } from 'vitest';
import { withQuickSpreads } from '../scripts/spreads.js';

it('changes only object literals that start with a spread, and not their value', () => {
  const untouched = "const { ...a } = { x: 1 }, b = { ...a }, c = [...[2], 3], d = '{ ...a, b }';";
  const code = `${untouched} return { /* first */ ...{ ...a, x: 2, c }, ...b, d };`;
  const quick = withQuickSpreads(code);
  expect(quick.startsWith(untouched)).toBe(true);
  expect(quick.match(/\.\.\.null/g)).toHaveLength(2);
  expect(new Function(quick)()).toEqual({ x: 1, c: [2, 3], d: '{ ...a, b }' });
});
