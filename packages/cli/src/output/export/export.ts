import { writeFileSync } from 'node:fs';
import { extname } from 'node:path';
import type { Names, Result } from '@hpce/api';
import { InputError } from '@hpce/ted';
import { complain } from '../text.ts';
import { dotOf } from './dot.ts';
import { graphmlOf } from './graphml.ts';
import { type Picture, pictureOf } from './picture.ts';
import { svgOf } from './svg.ts';

const WRITERS: ReadonlyMap<string, (picture: Picture) => string> = new Map([
  ['.graphml', graphmlOf],
  ['.dot', dotOf],
  ['.gv', dotOf],
  ['.svg', svgOf],
]);

/** Refuses an unknown extension at once, before anything is computed. */
export function exporterTo(file: string): (result: Result, names: Names) => void {
  const write = WRITERS.get(extname(file).toLowerCase());
  if (!write) throw new InputError(`--export: "${file}" must end in .graphml, .dot, .gv or .svg`);
  return (result, names) => {
    const picture = pictureOf(result, names);
    if (picture.trees.length === 0) return complain(`${file}: not written, since the answer has no routes`);
    const text = `${write(picture)}\n`;
    try {
      writeFileSync(file, text);
    } catch (error) {
      throw new InputError(`${file}: cannot be written (${(error as NodeJS.ErrnoException).code})`);
    }
  };
}
