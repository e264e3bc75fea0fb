import type {
  BandwidthObject,
  BuObject,
  LspaObject,
  MetricObject,
  ObjectHeader,
  ObjectKind,
  ObjectOf,
  OfObject,
  PcepObject,
  RouteObject,
} from '../model/objects.ts';

type ListKeys<Value> = { [Key in keyof Value]-?: Value[Key] extends unknown[] ? Key : never }[keyof Value];
type DraftList<List> = List extends (infer Item)[] ? (Item extends PcepObject | string ? Item : Draft<Item>)[] : never;

/** What a builder takes: a parsed value, in which any list may be left out. */
export type Draft<Value> = Value extends unknown
  ? Omit<Value, ListKeys<Value>> & { [Key in ListKeys<Value>]?: DraftList<Value[Key]> }
  : never;

/** The objects that no field has claimed yet. Claiming by kind is what lets them come in any order. */
export class Unclaimed {
  private readonly objects: (PcepObject | undefined)[];

  constructor(objects: readonly PcepObject[]) {
    this.objects = [...objects];
  }

  /** `suits` also gets the object's place among those given to the constructor. */
  first<Kind extends ObjectKind>(
    kind: Kind,
    suits?: (object: ObjectOf<Kind>, index: number) => boolean,
  ): ObjectOf<Kind> | undefined {
    return this.all(kind, suits, 1)[0];
  }

  all<Kind extends ObjectKind>(
    kind: Kind,
    suits?: (object: ObjectOf<Kind>, index: number) => boolean,
    limit: number = this.objects.length,
  ): ObjectOf<Kind>[] {
    const claimed: ObjectOf<Kind>[] = [];
    for (let index = 0; index < this.objects.length && claimed.length < limit; index++) {
      if (this.objects[index]?.kind !== kind) continue;
      const object = this.objects[index] as ObjectOf<Kind>;
      if (suits && !suits(object, index)) continue;
      claimed.push(object);
      this.objects[index] = undefined;
    }
    return claimed;
  }

  /** Offers each object in wire order; `claim` says whether it took it. */
  offer(claim: (object: PcepObject) => boolean): void {
    this.objects.forEach((object, index) => {
      if (object && claim(object)) this.objects[index] = undefined;
    });
  }

  rest(): PcepObject[] {
    return this.objects.filter((object) => object !== undefined);
  }
}

/** Cuts before each object of `kind`. `before` is what precedes the first. */
export function splitAt<Kind extends ObjectKind>(
  objects: readonly PcepObject[],
  kind: Kind,
): { before: Unclaimed; runs: { lead: ObjectOf<Kind>; following: Unclaimed }[] } {
  const starts = objects.map((object, index) => (object.kind === kind ? index : -1)).filter((index) => index >= 0);
  const runs = starts.map((start, index) => ({
    lead: objects[start] as ObjectOf<Kind>,
    following: new Unclaimed(objects.slice(start + 1, starts[index + 1])),
  }));
  return { before: new Unclaimed(objects.slice(0, starts[0])), runs };
}

export type Slot = PcepObject | undefined | readonly Slot[];

/** The objects that are there, in the order given. */
export function inOrder(slots: readonly Slot[], objects: PcepObject[] = []): PcepObject[] {
  for (const slot of slots) {
    if (isList(slot)) inOrder(slot, objects);
    else if (slot) objects.push(slot);
  }
  return objects;
}

function isList(slot: Slot): slot is readonly Slot[] {
  return Array.isArray(slot);
}

export function withProcessingRule<Value extends ObjectHeader>(object: Value): Value {
  return object.processingRule ? object : { ...object, processingRule: true };
}

/** Sets the bits of `mask` to those of `bits`. */
export function withFlags<Value extends { flags: number }>(object: Value, mask: number, bits: number): Value {
  return (object.flags & mask) === bits ? object : { ...object, flags: ((object.flags & ~mask) | bits) >>> 0 };
}

export function emptyEro(): RouteObject<'ero'> {
  return { kind: 'ero', subobjects: [] };
}

/** The attribute list of RFC 5440, 6.5, with the additions of RFC 5541 and RFC 8233. */
export interface Attributes {
  of?: OfObject;
  lspa?: LspaObject;
  bandwidth?: BandwidthObject;
  utilisations: BuObject[];
  metrics: MetricObject[];
  /** All of them: several domain sequences make a domain tree (RFC 7897). */
  iros: RouteObject<'iro'>[];
}

export function claimAttributes(objects: Unclaimed): Attributes {
  return {
    of: objects.first('of'),
    lspa: objects.first('lspa'),
    bandwidth: objects.first('bandwidth'),
    utilisations: objects.all('bu'),
    metrics: objects.all('metric'),
    iros: objects.all('iro'),
  };
}

export function attributeSlots({ of, lspa, bandwidth, utilisations, metrics, iros }: Draft<Attributes>): Slot {
  return [of, lspa, bandwidth, utilisations, metrics, iros];
}
