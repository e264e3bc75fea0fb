import { distance } from 'fastest-levenshtein';
import { MAX_UINT32 } from '../input/scalars.ts';
import { folded } from '../input/words.ts';

/** An attribute that has a meaning for the import. */
export interface Field {
  /** Its names in order of preference, without case, accents, spaces and punctuation. */
  readonly names: readonly string[];
  /** The factor of a unit, which may follow a value or the attribute's name. */
  readonly scale?: (unit: string) => number | undefined;
}

export interface Measure extends Field {
  readonly what: string;
  readonly range: readonly [number, number];
  /** The unit of a number that has none, in words and as a factor. */
  readonly assumed?: readonly [string, number];
}

const words = (list: string): string[] => list.split(' ');

function units(factors: Readonly<Record<string, number>>): Field['scale'] {
  const known = new Map(Object.entries(factors));
  return (unit) => known.get(unit.toLowerCase().replace(/[µμ]/, 'u'));
}

/** A capital B would mean bytes, so it is no unit here. */
function rateScale(unit: string): number | undefined {
  const match = /^([kmgt]?)(?:bps|b\/?s|be?|bits?(?:\/?s)?|e|ig)?$/i.exec(unit);
  if (!match || /B(?:\/?s|ps)?$/.test(unit)) return undefined;
  return 1000 ** ['', 'k', 'm', 'g', 't'].indexOf(match[1].toLowerCase());
}

const metric = { what: `a number from 0 to ${MAX_UINT32}`, range: [0, MAX_UINT32] } as const;
const degrees = { '°': 1, deg: 1 };

export const MEASURES = {
  metric: {
    ...metric,
    names: words('temetric metric tecost cost weight metrik kosten metrique cout metrica coste costo custo'),
  },
  igpMetric: { ...metric, names: words('igpmetric igpcost igp ospfcost isismetric') },
  delayUs: {
    names: words('delay latency linkdelay latenz verzogerung latence delai latencia latenza retardo'),
    what: 'a delay such as 2.5, "2.5 ms" or "2500 us"',
    range: [0, MAX_UINT32],
    scale: units({ ns: 1e-3, us: 1, usec: 1, microseconds: 1, ms: 1e3, msec: 1e3, milliseconds: 1e3, s: 1e6 }),
    assumed: ['milliseconds', 1e3],
  },
  bandwidth: {
    names: words(
      'bandwidth linkspeedraw capacity bw speed bandbreite kapazitat debit bandepassante capacite anchodebanda capacidad',
    ),
    what: 'bits a second, such as 10000000000, "10G" or "10 Gbps"',
    range: [0, Number.MAX_VALUE],
    scale: rateScale,
    assumed: ['bits a second', 1],
  },
  km: {
    names: words('distance length dist km entfernung lange longueur distancia'),
    what: 'a length such as 120 or "120 km"',
    range: [0, 1e8],
    scale: units({ km: 1, m: 1e-3, mi: 1.609344, miles: 1.609344 }),
    assumed: ['kilometres', 1],
  },
  lat: {
    names: words('latitude lat breitengrad latitud'),
    what: 'degrees from -90 to 90',
    range: [-90, 90],
    scale: units({ ...degrees, n: 1, '°n': 1, s: -1, '°s': -1 }),
  },
  lon: {
    names: words('longitude lon lng long langengrad longitud'),
    what: 'degrees from -180 to 180',
    range: [-180, 180],
    scale: units({ ...degrees, e: 1, '°e': 1, w: -1, '°w': -1 }),
  },
} as const satisfies Record<string, Measure>;

export const FIELDS = {
  name: { names: words('label name hostname') },
  id: { names: words('routerid loopback ip address ipaddress') },
  as: { names: words('asn as asnumber asnum autonomoussystem') },
  network: { names: words('domain network operator') },
  internal: { names: words('internal') },
  oneWay: { names: words('oneway directed') },
  adminGroups: { names: words('admingroups admingroup') },
  srlgs: { names: words('srlgs srlg') },
  fromAddress: { names: words('fromaddress') },
  toAddress: { names: words('toaddress') },
} as const satisfies Record<string, Field>;

export function bare(name: string): string {
  return folded(name).replace(/[^\p{L}\d]/gu, '');
}

export interface Column {
  readonly name: string;
  /** The factor of the unit in its name. */
  readonly factor?: number;
}

/** The attributes that hold a field, the best first. "Delay (ms)", "delay_ms" and "delayMs" state a unit. */
export function columnsOf({ names, scale }: Field, written: readonly string[]): Column[] {
  return names.flatMap((wanted) =>
    written.flatMap((name): Column[] => {
      const own = bare(name);
      if (own === wanted) return [{ name }];
      if (!own.startsWith(wanted)) return [];
      const unit = own.slice(wanted.length).replace(/^(?:in|en)/, '');
      const factor = unit && !/[kMG]B(?:\/s|ps)?\W*$/.test(name) ? scale?.(unit) : undefined;
      return factor === undefined ? [] : [{ name, factor }];
    }),
  );
}

/** The name that `written` misses by one letter, or by the order of its letters. */
export function misspelt(written: string, { names }: Field): string | undefined {
  const own = bare(written.replace(/[([].*/, ''));
  const sorted = (word: string): string => [...word].sort().join('');
  return names.find(
    (name) => name.length > 4 && name[0] === own[0] && (distance(name, own) <= 1 || sorted(name) === sorted(own)),
  );
}
