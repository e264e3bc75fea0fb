// Damage for sound inputs. `HPCE_FUZZ_SCALE=100 HPCE_FUZZ_SEED=7 npx vitest run test/fuzz` runs longer, on other inputs.
import { seeded } from './random.ts';

const SCALE = Number(process.env.HPCE_FUZZ_SCALE ?? 1);
const SEED = Number(process.env.HPCE_FUZZ_SEED ?? 1);

/** Only guards against a hang. */
export const FUZZ_TIMEOUT = { timeout: 120_000 * SCALE };

/** A generator for each run, so that a run does not depend on what the earlier ones drew. */
export const fuzzRuns = (count) =>
  Array.from({ length: Math.ceil(count * SCALE) }, (_, run) => seeded(SEED * 1_000_003 + run));

const NUMBERS = [0, 1, 2, 3, 7, 255, 65_535, 2 ** 20, 2 ** 31, 2 ** 32 - 1, -1, 0.5, 1e30, 1e308, Infinity, Number.NaN];
const TEXTS = [
  ...['', ' ', '\0', '\n', '\u001b[2J', 'a\ud800b', '\u202e', '\uffff', '😀'.repeat(200), 'x'.repeat(3000)],
  ...['__proto__', 'constructor', '*', '>', 'a.b', '../..', '%', '"', '<&>', ',', '/', 'link:,', 'key:#', 'strict:'],
  ...['0', '-1', '1e999', '0x', '1,500', '10G', '64502', '64502/0.0.0.1', 'AS0', '0.0.0.0', '::', '10.0.0.0/8'],
];
const TOKENS = [
  ...[...'[]{}<>"\',:;|#&*!?%\\\t\n -='],
  ...[
    '- ',
    ': ',
    '&a ',
    '*a',
    '<<: ',
    '!!set ',
    '---\n',
    '%YAML 1.1\n---\n',
    '\\ud800',
    '&#0;',
    '&#xD800;',
    '&#1114112;',
  ],
];

/** Every place in a value, as its holder and its key. */
function placesIn(holder) {
  return Object.keys(holder).flatMap((key) => {
    const member = holder[key];
    const isNested = typeof member === 'object' && member !== null && !(member instanceof Uint8Array);
    return [[holder, key], ...(isNested ? placesIn(member) : [])];
  });
}

const typeOf = (value) => (value instanceof Uint8Array ? 'bytes' : Array.isArray(value) ? 'list' : typeof value);

function otherOfType(random, value, kin) {
  if (kin.length > 1 && random.chance(0.4)) return structuredClone(random.pick(kin));
  if (typeof value === 'number') return random.chance(0.3) ? value ^ (1 << random.int(0, 15)) : random.pick(NUMBERS);
  if (typeof value === 'string') return random.pick(TEXTS);
  if (typeof value === 'boolean') return !value;
  if (value instanceof Uint8Array) return damagedBytes(random, value);
  return Array.isArray(value) ? random.pick([[], value.toReversed(), value.slice(1), [...value, ...value]]) : {};
}

/** A copy with a few members dropped, swapped or made odd. With `keepsTypes`, a number stays a number, and so on. */
export function damagedValue(random, original, { keepsTypes = false } = {}) {
  const value = structuredClone(original);
  for (let count = random.int(1, 3); count > 0; count--) {
    const places = placesIn(value);
    if (places.length === 0) break;
    const [holder, key] = random.pick(places);
    const members = places.map(([each, name]) => each[name]);
    const kin = members.filter((member) => typeOf(member) === typeOf(holder[key]));
    if (random.chance(0.15)) Array.isArray(holder) ? holder.splice(Number(key), 1) : delete holder[key];
    else if (keepsTypes || random.chance(0.8)) holder[key] = otherOfType(random, holder[key], kin);
    else holder[key] = structuredClone(random.pick(random.pick([members, NUMBERS, TEXTS, [null, true, [[]], {}]])));
  }
  return value;
}

export function damagedBytes(random, original) {
  const bytes = Uint8Array.from(random.chance(0.2) ? original.subarray(0, random.int(0, original.length)) : original);
  for (let count = random.int(1, 3); count > 0 && bytes.length > 0; count--)
    bytes[random.int(0, bytes.length - 1)] = random.pick([0, 1, 4, 128, 255, random.int(0, 255)]);
  return bytes;
}

export function damagedText(random, original) {
  let text = original;
  for (let count = random.int(1, 3); count > 0; count--) {
    const parts = text.match(random.chance(0.3) ? /.*\n?/g : /[\w.]+|./gs) ?? [''];
    const at = random.int(0, parts.length - 1);
    parts[at] = random.pick([
      '',
      random.pick(parts),
      random.pick(TEXTS),
      `${random.pick(NUMBERS)}`,
      random.pick(TOKENS) + parts[at],
      random.pick(TOKENS).repeat(random.pick([2, 40, 2500])),
    ]);
    text = parts.slice(0, random.chance(0.05) ? at : undefined).join('');
  }
  return text;
}
