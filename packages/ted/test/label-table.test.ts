import { expect, it } from 'vitest';
import { seeded } from '../../../test/support/random.ts';
import { arcsWith, labelOf, labelTableOf, ownedAddresses, ownerOf } from '../src/label-table.ts';

// Some are the start of others, and of what follows them in the table's text.
const ADDRESSES = Array.from({ length: 120 }, (_, n) => (n % 4 ? `10.0.0.${n}` : `2001:db8::${n + 1}`));

it.each([1, 2, 3, 4, 5])('answers as plain lists do, after passing to another thread: seed %i', (seed) => {
  const random = seeded(seed);
  const owners = new Map(random.sample(ADDRESSES, random.int(1, 80)).map((address) => [address, random.int(0, 9)]));
  const perhaps = (label) => (random.chance(0.6) ? label : undefined);
  const links = Array.from({ length: 40 }, () => {
    const [fromAddress, toAddress] = random.sample(ADDRESSES, 2).map(perhaps);
    return { fromAddress, toAddress, lan: perhaps(random.pick(['Zürich', '10.0.0.1', '2001:DB8::1'])) };
  });
  const linkOf = links.flatMap((_, link) => (random.chance(0.2) ? [link] : [link, link]));
  const table = structuredClone(labelTableOf(owners, links, Int32Array.from(linkOf)));
  expect(ownedAddresses(table)).toEqual([...owners.keys()]);
  for (const address of ADDRESSES) {
    const hasIt = ({ fromAddress, toAddress }) => fromAddress === address || toAddress === address;
    const expected = [owners.get(address), [...linkOf.keys()].filter((arc) => hasIt(links[linkOf[arc]]))];
    for (const spelling of [address, address.toUpperCase()])
      expect([ownerOf(table, spelling), arcsWith(table, spelling)]).toEqual(expected);
  }
  for (const [link, labels] of links.entries())
    for (const [field, label] of Object.entries(labels)) expect(labelOf(table, link, field)).toBe(label);
});
