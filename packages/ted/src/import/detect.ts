import { readCsv, readHeaderlessCsv } from './formats/csv.ts';
import { readFrr } from './formats/frr.ts';
import { readGml } from './formats/gml.ts';
import { readGraphml } from './formats/graphml.ts';
import { readRocketfuel } from './formats/rocketfuel.ts';
import { readSteiner } from './formats/steiner.ts';
import { interpret } from './interpret.ts';
import type { Graph, Reading, Tables } from './model.ts';

const FORMATS = "GraphML, GML, FRR's TE database in JSON, Rocketfuel weights, SteinLib, PACE or a link list in CSV";

/** Tells the format by the content alone. */
export function readGraph(reading: Reading, split: string | undefined): [format: string, graph: Graph] {
  const { text } = reading;
  const start = text.slice(0, 2 ** 16);
  const graphOf = (tables: Tables): Graph => interpret(tables, split, reading);
  if (text.trim() === '') reading.fail(undefined, 'is empty');
  if (/^\s*</.test(start)) return ['GraphML', graphOf(readGraphml(reading))];
  if (/^[^\S\n]*\{/m.test(start)) return ["FRR's TE database", readFrr(reading)];
  if (/(?:^|["\d][^\S\n])[^\S\n]*graph\s*\[/im.test(start)) return ['GML', graphOf(readGml(reading))];
  if (/^[^\S\n]*(?:33D32945|section[^\S\n]+(?:graph|comments?)[^\S\n]*$)/im.test(start)) {
    return ['a Steiner problem', readSteiner(reading)];
  }
  if (/^Traffic Engineering Database:/.test(start.replace(/^.*#.*/, '').trim())) {
    reading.fail(undefined, 'is FRR\'s database as text; add "json" to the show command');
  }
  const list = readCsv(reading);
  if (list) return ['a link list', graphOf(list)];
  const weights = readRocketfuel(reading);
  if (weights) return ['Rocketfuel weights', { ...graphOf(weights), as: weights.as }];
  const bare = readHeaderlessCsv(reading);
  if (bare) return ['a link list', graphOf(bare)];
  return reading.fail(undefined, `is not ${FORMATS}; a link list needs a header with "from" and "to"`);
}
