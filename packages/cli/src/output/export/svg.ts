import { groupBy } from '@hpce/runtime';
import { markupText, type Picture, type PictureNode, type PictureTree } from './picture.ts';

const MARGIN = 28;
const ROW = 52;
const LONGEST_LABEL = 36;
const INK = '#1f2933';
const GREY = '#7b8794';
const COLOURS = ['#1c64c8', '#c2410c', '#0f7b5f', '#a21caf', '#8a6500', '#0e7490', '#be123c', '#5b3fc4', '#4d7c0f'];

interface Point {
  readonly x: number;
  readonly y: number;
}

interface Panel {
  readonly parts: readonly string[];
  readonly width: number;
  readonly height: number;
}

/** No font is at hand, so this errs on the wide side. */
function widthOf(text: string, size: number): number {
  return (
    [...text].reduce((sum, character) => sum + (/[\u1100-\u{10ffff}MW@]/u.test(character) ? 1.05 : 0.66), 0) * size
  );
}

function shortened(text: string): string {
  const characters = [...text];
  return characters.length > LONGEST_LABEL ? `${characters.slice(0, LONGEST_LABEL - 1).join('')}…` : text;
}

const text = ({ x, y }: Point, content: string, style: string): string =>
  `<text x="${x}" y="${y}" ${style}>${markupText(content)}</text>`;

const line = (path: string, colour: string, isHidden: boolean): string =>
  `<path d="${path}" fill="none" stroke="${colour}" stroke-width="2"${isHidden ? ' stroke-dasharray="5 4"' : ''}/>`;

function marker({ x, y }: Point, role: PictureNode['role'], colour: string): string {
  if (role === 'source') return `<rect x="${x - 8}" y="${y - 8}" width="16" height="16" rx="3" fill="${colour}"/>`;
  const [radius, fill] = role === 'leaf' ? [6.5, colour] : [4, '#fff'];
  return `<circle cx="${x}" cy="${y}" r="${radius}" fill="${fill}" stroke="${colour}" stroke-width="2"/>`;
}

/** A row for each hop. A node's first branch goes straight down, and each other one opens a column. */
function cellsOf(source: string, { links }: PictureTree): Map<string, { column: number; row: number }> {
  const below = groupBy(links, ({ from }) => from);
  const cells = new Map<string, { column: number; row: number }>();
  const open = [{ id: source, row: 0 }];
  let column = 0;
  for (let item = open.pop(); item; item = open.pop()) {
    const { id, row } = item;
    cells.set(id, { column, row });
    const next = (below.get(id) ?? []).filter(({ to }) => !cells.has(to));
    if (next.length === 0) column++;
    for (const { to } of next.reverse()) open.push({ id: to, row: row + 1 });
  }
  return cells;
}

function panelOf(tree: PictureTree, { nodes }: Picture, top: number): Panel {
  const domains = [...new Set([...nodes.values()].map(({ domain }) => domain))];
  const domainOf = (id: string): string | undefined => nodes.get(id)?.domain;
  const colourOf = (id: string): string => COLOURS[domains.indexOf(domainOf(id)) % COLOURS.length];
  const [source] = nodes.keys();
  const cells = cellsOf(source, tree);
  const entries = new Set([
    source,
    ...tree.links.filter(({ from, to }) => domainOf(from) !== domainOf(to)).map(({ to }) => to),
  ]);
  const labelsOf = (id: string): string[] =>
    [nodes.get(id)?.name ?? id, (entries.has(id) && domainOf(id)) || ''].map(shortened);
  const widths: number[] = [];
  for (const [id, { column }] of cells) {
    widths[column] = Math.max(widths[column] ?? 84, ...labelsOf(id).map((label) => Math.ceil(widthOf(label, 13)) + 36));
  }
  const lefts = [MARGIN + 8];
  for (const width of widths) lefts.push(lefts[lefts.length - 1] + width);
  const pointOf = (id: string): Point => {
    const { column = 0, row = 0 } = cells.get(id) ?? {};
    return { x: lefts[column], y: top + 52 + row * ROW };
  };
  // Branches share the start of their way, so the farthest is drawn first and each covers what it shares.
  const links = [...tree.links].reverse().flatMap(({ from, to, key }) => {
    const [a, b] = [pointOf(from), pointOf(to)];
    const path = a.x === b.x ? `M${a.x} ${a.y}V${b.y}` : `M${a.x} ${a.y}l20 20H${b.x - 8}q8 0 8 8V${b.y}`;
    const cover = `<path d="${path}" fill="none" stroke="#fff" stroke-width="3"/>`;
    const title = key ? `<title>Path key ${key.key} of ${markupText(key.pceId)}</title>` : '';
    return `<g>${title}${cover}${line(path, domainOf(from) === domainOf(to) ? colourOf(to) : GREY, !!key)}</g>`;
  });
  const marks = [...nodes.values()]
    .filter(({ id }) => cells.has(id))
    .map(({ id, name, role }) => {
      const { x, y } = pointOf(id);
      const [label, domain] = labelsOf(id);
      return [
        `<g><title>${markupText(`${name} (${id})`)}</title>`,
        marker({ x, y }, role, colourOf(id)),
        text({ x: x + 15, y: y + 4 }, label, role === 'transit' ? 'fill="#3e4c59"' : 'font-weight="bold"'),
        domain && text({ x: x + 15, y: y - 11 }, domain, `font-size="11" font-weight="bold" fill="${colourOf(id)}"`),
        '</g>',
      ].join('');
    });
  const rows = [...cells.values()].reduce((most, { row }) => Math.max(most, row), 0);
  return {
    parts: [text({ x: MARGIN, y: top + 12 }, tree.caption, 'font-size="16" font-weight="bold"'), ...links, ...marks],
    width: Math.max(lefts[lefts.length - 1], Math.ceil(widthOf(tree.caption, 16)) + 2 * MARGIN),
    height: 52 + rows * ROW + 40,
  };
}

function legendOf({ trees }: Picture, y: number): Panel {
  const stroke =
    (colour: string, isHidden: boolean) =>
    (x: number): string =>
      line(`M${x - 14} ${y}h23`, colour, isHidden);
  const items: [string, (x: number) => string][] = [
    ['source', (x): string => marker({ x, y }, 'source', INK)],
    ['leaf', (x): string => marker({ x, y }, 'leaf', INK)],
    ['between domains', stroke(GREY, false)],
  ];
  if (trees.some(({ links }) => links.some(({ key }) => key))) items.push(['hidden by its domain', stroke(INK, true)]);
  let x = MARGIN + 8;
  const parts = items.map(([label, draw]) => {
    const part = draw(x) + text({ x: x + 15, y: y + 4 }, label, 'font-size="12" fill="#52606d"');
    x += Math.ceil(widthOf(label, 12)) + 48;
    return part;
  });
  return { parts, width: x, height: MARGIN };
}

/** The tree grows down from its source, with a colour for each domain. A backup is drawn below it. */
export function svgOf(picture: Picture): string {
  const panels: Panel[] = [];
  const bottom = (): number => panels.reduce((sum, { height }) => sum + height, MARGIN);
  for (const tree of picture.trees) panels.push(panelOf(tree, picture, bottom()));
  panels.push(legendOf(picture, bottom()));
  const [width, height] = [Math.max(...panels.map((panel) => panel.width)), bottom()];
  const size = `width="${width}" height="${height}" viewBox="0 0 ${width} ${height}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="Helvetica, Arial, sans-serif" font-size="13" fill="${INK}">`,
    `<title>${markupText(picture.trees[0].caption)}</title>`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...panels.flatMap(({ parts }) => parts),
    '</svg>',
  ].join('\n');
}
