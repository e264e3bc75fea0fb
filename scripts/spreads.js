import ts from 'typescript';

/**
 * Turns `{ ...a, b }` into `{ ...null, ...a, b }`, which means the same. Node 20 gives each result of the first a hidden
 * class of its own: that takes 3 µs instead of 0.1, and no code that reads the object can be optimised for it.
 */
export function withQuickSpreads(code) {
  const starts = [];
  const visit = (node) => {
    const [first, second] = ts.isObjectLiteralExpression(node) ? node.properties : [];
    if (second && ts.isSpreadAssignment(first)) starts.push(first.pos);
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile('bundle.js', code, ts.ScriptTarget.Latest));
  return [0, ...starts].map((start, index) => code.slice(start, starts[index])).join(' ...null,');
}
