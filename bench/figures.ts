export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

export function geometricMean(values: readonly number[]): number {
  return Math.exp(mean(values.map(Math.log)));
}

export function percentile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))];
}

export function median(values: readonly number[]): number {
  return percentile(values, 0.5);
}

export function rounded(value: number, digits = 2): number {
  return Number(value.toFixed(digits));
}

/** The median, the 95th percentile and the worst. */
export function spread(values: readonly number[]): string {
  return [0.5, 0.95, 1].map((share) => Number(percentile(values, share).toPrecision(3))).join(' / ');
}

export async function elapsedMs(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** One after the other. */
export async function timeEach<Item>(items: readonly Item[], work: (item: Item) => unknown): Promise<number[]> {
  const times: number[] = [];
  for (const item of items) times.push(await elapsedMs(() => work(item)));
  return times;
}

/** Our times beside another's for the same work, in milliseconds. */
export interface Comparison {
  readonly work: string;
  readonly against: string;
  readonly ours: readonly number[];
  readonly theirs: readonly number[];
  /** Our time over theirs. By default that of the medians. */
  readonly ratio?: number;
  /** The greatest ratio that meets the target. */
  readonly bar?: number;
}

export function printComparisons(comparisons: readonly Comparison[]): void {
  const rows = comparisons.map(({ work, against, ours, theirs, bar, ratio = median(ours) / median(theirs) }) => [
    work,
    {
      runs: ours.length,
      'ms: median / p95 / worst': spread(ours),
      against,
      'its ms': spread(theirs),
      ratio: Number(ratio.toPrecision(3)),
      bar,
      met: bar && ratio <= bar,
    },
  ]);
  console.table(Object.fromEntries(rows));
}
