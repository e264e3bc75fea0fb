interface Bits {
  readonly width: number;
  readonly value: bigint;
}

const joined = (parts: readonly number[], width: bigint): bigint =>
  parts.reduce((value, part) => (value << width) | BigInt(part), 0n);

/** The form in which the API gives an address, or undefined for other text. */
export function canonicalAddress(text: string): string | undefined {
  if (/^\d{1,3}(\.\d{1,3}){3}$/.test(text)) return text.split('.').every((part) => +part < 256) ? text : undefined;
  const url = `http://[${text}]`;
  return /^[\da-f:.]+$/i.test(text) && URL.canParse(url) ? new URL(url).hostname.slice(1, -1) : undefined;
}

function bitsOf(text: string): Bits | undefined {
  const address = canonicalAddress(text);
  if (address === undefined) return undefined;
  if (!address.includes(':')) return { width: 32, value: joined(address.split('.').map(Number), 8n) };
  const [head, tail = []] = address.split('::').map((half) => half.split(':').filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  const numbers = groups.map((group) => Number.parseInt(group, 16));
  return { width: 128, value: joined(numbers, 16n) };
}

export function inPrefix(address: string, prefix: string): boolean {
  const [start, length] = prefix.split('/');
  const [a, b] = [bitsOf(address), bitsOf(start)];
  return a !== undefined && a.width === b?.width && (a.value ^ b.value) >> BigInt(a.width - Number(length)) === 0n;
}
