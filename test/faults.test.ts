import { expect, it } from 'vitest';
import { median, rounded } from '../bench/figures.ts';
import { FAULTS, runFaults } from './faults/run.ts';
import { findLoopbackRange } from './support/loopback.ts';
import { findCurrentNats } from './support/nats.ts';

/** HPCE_FAULTS asks for a long run, and for its figures. */
const { HPCE_FAULTS, HPCE_SEED = '1' } = process.env;
const count = Number(HPCE_FAULTS ?? FAULTS.length);

function figuresOf(faults) {
  return FAULTS.map(([harm, target]) => {
    const own = faults.filter((fault) => fault.harm === harm && fault.target === target);
    const seconds = (field) => {
      const values = own.map((fault) => fault[field] / 1000);
      return `${rounded(median(values), 1)} / ${rounded(Math.max(...values), 1)}`;
    };
    return {
      harm,
      target,
      faults: own.length,
      'took over s, median / worst': own[0]?.tookOverMs && seconds('tookOverMs'),
      'served s': seconds('servedMs'),
      'settled s': seconds('settledMs'),
    };
  });
}

it.skipIf(!findCurrentNats('the fault test') || !findLoopbackRange('the fault test'))(
  'keeps its promises while PCEs and NATS servers are killed, paused and cut off',
  { timeout: 60_000 * count },
  async () => {
    const { faults, trees, services } = await runFaults(
      Number(HPCE_SEED),
      count,
      (fault) => HPCE_FAULTS && process.stderr.write(`${JSON.stringify(fault)}\n`),
    );
    if (HPCE_FAULTS) {
      console.table(figuresOf(faults));
      console.log({ trees, services });
    }
    // A segment keeps its key, so the keys of this small network do not grow with the run. Their expansions do.
    expect(trees.keys).toBeGreaterThan(FAULTS.length);
    expect(Math.min(trees.whole, trees.keysOpened, services.acknowledged)).toBeGreaterThan(count);
    expect(services.appliedAgain).toBeLessThan(count / 3);
  },
);
