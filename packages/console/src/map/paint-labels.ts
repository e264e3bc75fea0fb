import { centreOf, distance, type Point } from '../layout/scene.ts';
import { clamp, groupBy } from '../model/collections.ts';
import type { Drawing } from '../model/drawing.ts';
import { nameIn } from '../model/network.ts';
import { curveOf, pointOn } from './curves.ts';
import { type Frame, focusOf, inSight, type Pen } from './frame.ts';
import { AROUND, type Label, Labeller, ON_TOP } from './labels.ts';
import { endRadius } from './paint-drawing.ts';
import { domainColour, FEW_DOMAINS } from './palette.ts';

/** With less room between nodes than this, names would bury the network. */
const ROOM_FOR_NAMES = 42;
const MAX_NAMES = 220;
const FEW_NODES = 60;
const ABOVE_FIRST: Label['sides'] = [
  [0, -1],
  [0, 1],
];

function nameDomains(labeller: Labeller, frame: Frame, drawing: Drawing, aside: boolean): void {
  const { notes } = drawing;
  const { network, palette, points } = frame;
  const nodesOf = groupBy(network.nodes.values(), ({ domain }) => domain);
  const focus = focusOf(frame, drawing);
  const rank = (id: string): number => nodesOf.get(id)?.length ?? 0;
  for (const { id, name, isOpen } of [...network.domains.values()].sort((a, b) => rank(b.id) - rank(a.id))) {
    const disc = frame.discs.get(id);
    const isAside = focus !== undefined && !focus.has(id);
    if (isAside !== aside) continue;
    if (!disc && (isAside || (network.domains.size <= FEW_DOMAINS && !notes))) continue;
    const at = disc ?? centreOf((nodesOf.get(id) ?? []).flatMap((node) => points.get(node.id) ?? []));
    const label = {
      text: name,
      at,
      colour: isAside && network.domains.size > FEW_DOMAINS ? palette.faint : domainColour(id, palette.theme),
      weight: isAside ? 400 : 700,
      size: Math.round(clamp((disc?.r ?? 60) / 5, 10, 15)),
    };
    const box =
      (disc &&
        !isOpen &&
        (disc.r > 40 || (disc.r > 3 * name.length && !focus?.has(id))) &&
        labeller.write({ ...label, gap: disc.r / 4, sides: [...ON_TOP, [0, -1], [0, 1]] })) ||
      labeller.write({
        ...label,
        gap: disc ? disc.r + (disc.r > 45 ? frame.nodeRadius + 3 : -3) : notes ? 30 : 12,
        sides: ABOVE_FIRST,
      });
    const note = notes?.get(id);
    if (!box || !note) continue;
    const middle = { x: (box.left + box.right) / 2, y: (box.top + box.bottom) / 2 };
    labeller.write({
      text: note,
      at: middle,
      gap: label.size / 2 + 5,
      sides: [
        [0, 1],
        [0, -1],
      ],
      colour: palette.ink,
      size: 11,
      weight: 400,
    });
  }
}

export function paintLabels(pen: Pen, frame: Frame, drawing: Drawing): void {
  const { network, points, palette, nodeRadius, room } = frame;
  const labeller = new Labeller(pen, frame);
  const done = new Set<string>();
  const name = (ids: Iterable<string>, style: Pick<Label, 'gap' | 'colour' | 'size' | 'weight'>): void => {
    let written = 0;
    for (const id of ids) {
      const at = points.get(id);
      if (!at || done.has(id) || !inSight(frame, at) || written >= MAX_NAMES) continue;
      done.add(id);
      if (labeller.write({ ...style, text: nameIn(network, id), at, sides: AROUND })) written++;
    }
  };
  const keepClear = (ids: Iterable<string>, radius: number): void => {
    for (const id of ids) labeller.keepClear(points.get(id) ?? { x: -1, y: -1 }, radius);
  };
  const ends = [...drawing.sources, ...drawing.leaves];
  const bold = drawing.lines.filter(({ tone }) => tone === 'tree' || tone === 'backup');
  const curves = drawing.lines.flatMap((line) => (line.label ? [{ line, curve: curveOf(frame, line) }] : []));

  keepClear(ends, endRadius(frame) - 2);
  const domainsFirst = drawing.notes !== undefined || frame.discs.size > FEW_DOMAINS;
  if (domainsFirst) nameDomains(labeller, frame, drawing, false);
  // The domain tree is about domains, and other names would only hide its arrows.
  if (drawing.arrows) return;
  for (const { line, curve } of curves) {
    if (!curve || distance(curve.a, curve.b) < 30) continue;
    const label = { text: line.label ?? '', gap: 0, sides: ON_TOP, colour: palette[line.tone], size: 11, weight: 700 };
    [0.5, 0.35, 0.65].some((share) => labeller.write({ ...label, at: pointOn(curve, share) }));
  }
  const routeMarks: Point[] = bold.flatMap((line) => {
    const curve = curveOf(frame, line);
    const count =
      curve && inSight(frame, curve.a, curve.b) ? Math.min(300, Math.ceil(distance(curve.a, curve.b) / 6)) : 0;
    return curve ? Array.from({ length: count }, (_, at) => pointOn(curve, at / count)) : [];
  });
  // The ends must be named, so only their first choice keeps off the routes.
  const endStyle = {
    gap: endRadius(frame) + 6,
    colour: palette.ink,
    size: room > ROOM_FOR_NAMES ? 12 : 11,
    weight: 700,
  };
  const place = (id: string): Label['sides'] => {
    const at = points.get(id) ?? { x: 0, y: 0 };
    const near = routeMarks.filter((mark) => Math.abs(mark.x - at.x) < 100 && Math.abs(mark.y - at.y) < 30);
    const crowding = ([dx, dy]: readonly [number, number]): number =>
      near.filter(({ x, y }) => Math.abs(x - at.x - dx * 55) < 45 && Math.abs(y - at.y - dy * 18) < 9).length;
    return AROUND.toSorted((a, b) => crowding(a) - crowding(b));
  };
  for (const id of ends.slice(0, MAX_NAMES)) {
    const at = points.get(id);
    done.add(id);
    if (at && inSight(frame, at)) labeller.write({ ...endStyle, text: nameIn(network, id), at, sides: place(id) });
  }
  for (const mark of routeMarks) labeller.keepClear(mark, 0.5);
  if (!domainsFirst) nameDomains(labeller, frame, drawing, false);
  nameDomains(labeller, frame, drawing, true);
  if (room < ROOM_FOR_NAMES * 0.7) return;
  keepClear(points.keys(), nodeRadius - 1);
  const gap = nodeRadius + 5;
  name(
    bold.flatMap(({ from, to }) => [from, to]),
    { gap, colour: palette.ink, size: 10, weight: 400 },
  );
  const open = [...network.nodes.values()].filter(({ domain }) => network.domains.get(domain)?.isOpen);
  const isBusy = drawing.lines.length > 0;
  if (!isBusy || open.length <= FEW_NODES)
    name(
      open.map(({ id }) => id),
      { gap, colour: palette.quiet, size: 10, weight: 400 },
    );
  if (room >= (isBusy ? 2.5 : 1) * ROOM_FOR_NAMES)
    name(points.keys(), { gap, colour: palette.quiet, size: 10, weight: 400 });
}
