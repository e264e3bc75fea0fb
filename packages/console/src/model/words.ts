const figures = new Intl.NumberFormat('en', { maximumFractionDigits: 1 });

export function figure(value: number | null | undefined): string {
  if (value === null || value === undefined) return 'unknown';
  return value >= 1e12 ? value.toExponential(1) : figures.format(value);
}

export function counted(count: number, one: string, many: string = `${one}s`): string {
  return `${figure(count)} ${count === 1 ? one : many}`;
}

export function rate(bits: number): string {
  const power = Math.min(4, Math.max(0, Math.floor(Math.log10(bits) / 3)));
  return `${figure(bits / 1000 ** power)} ${['', 'k', 'M', 'G', 'T'][power]}bit/s`;
}

export const clockTime = (time: string | number): string => new Date(time).toLocaleTimeString();

export const domainNumber = (id: string): string => `AS${id.replace('/', ' area ')}`;

/** For searching: "Zürich" is found by "zurich". */
export const folded = (text: string): string => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase().trim();
