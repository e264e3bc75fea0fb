import { describe, expect, it } from 'vitest';
import { seeded } from '../../../test/support/random.ts';
import * as pcep from '../src/index.ts';
import { PARSERS } from './grammar/index.ts';
import {
  endPoints,
  leaves,
  lsp,
  MONITORING,
  metric,
  NAME,
  NO_PATH,
  of,
  overTheWire,
  P2MP_IDENTIFIERS,
  pceId,
  ROOT,
  route,
  rp,
  s2ls,
  srp,
  svec,
} from './support.ts';

const { encodeMessage, fragmentMessage, LspFlag, Reassembler, RpFlag } = pcep;
const address = (node) => `10.${1 + (node >> 16)}.${(node >> 8) & 255}.${node & 255}`;
const addresses = (count, first = 0) => Array.from({ length: count }, (_, at) => address(first + at));
const request = (...objects) => ({ type: 3, objects });
const [MORE, LAST] = [RpFlag.P2mp | RpFlag.Fragment, RpFlag.P2mp];
const fragment = (id, flags, leaf = 0) => request(rp(id, flags), leaves(1, [address(leaf)]));

/** Sends the message in fragments, and returns them and the messages that the receiver gets out of them. */
function transfer(message, maxLength = 65_535) {
  const reassembler = new Reassembler();
  const fragments = fragmentMessage(message, maxLength);
  const received = fragments.flatMap((part) => {
    const data = encodeMessage(part);
    expect(data.length).toBeLessThanOrEqual(maxLength);
    const { message: whole, faults } = reassembler.push(pcep.decodeMessage(data), 0);
    expect(faults).toEqual([]);
    return whole ? [whole] : [];
  });
  expect(reassembler.deadlineMs).toBeUndefined();
  return { fragments, received };
}

describe('fragmentMessage', () => {
  it('leaves alone a message that just fits', () => {
    const message = request(rp(1, LAST), leaves(1, addresses(10)));
    const { length } = encodeMessage(message);
    expect(fragmentMessage(message, length)).toEqual([message]);
    expect(fragmentMessage(message, length - 1)).toHaveLength(2);
  });

  it('RFC 8306, 3.13.1: repeats the request id, with F on all but the last', () => {
    const message = request(rp(7, LAST), leaves(1, addresses(40_000)), of(8));
    const { fragments, received } = transfer(message);
    expect(fragments.map(({ objects }) => objects[0])).toEqual([rp(7, MORE), rp(7, MORE), rp(7, LAST)]);
    expect(received).toEqual([message]);
  });

  it('RFC 8623, 8.1: repeats the SRP and LSP objects, and keeps each leaf with its route and state', () => {
    const all = addresses(5000);
    const head = (flags) => [srp(3), lsp(9, LspFlag.P2mp | flags, [P2MP_IDENTIFIERS])];
    const objects = [...head(0), leaves(3, all), s2ls(0), ...all.map((leaf) => route('ero', ROOT, leaf))];
    const { fragments, received } = transfer({ type: 10, objects });
    expect(fragments.map((part) => part.objects.slice(0, 2))).toEqual([head(LspFlag.Fragment), head(0)]);
    for (const [, , list, state, ...routes] of fragments.map((part) => part.objects)) {
      expect(state).toEqual(s2ls(0));
      expect(routes.map(({ subobjects }) => subobjects[1].address)).toEqual(list.destinations);
    }
    expect(received).toEqual([{ type: 10, objects }]);
  });

  it('deals small items out whole', () => {
    const items = [1, 2, 3].map((id) => [rp(id), endPoints()]);
    expect(fragmentMessage(request(...items.flat()), 60)).toEqual([
      request(...items[0], ...items[1]),
      request(...items[2]),
    ]);
  });

  it('repeats what applies to every request of a message, but not its sets', () => {
    const [first, second] = [1, 2].map((id) => [rp(id), endPoints()]);
    const shared = [MONITORING, pceId(ROOT)];
    const { received } = transfer(request(...shared, svec(1, 2), ...first, ...second), 70);
    expect(received).toEqual([request(...shared, svec(1, 2), ...first), request(...shared, ...second)]);
  });

  it.each([
    ['a route', [rp(), route('ero', ...addresses(20))]],
    ['an RP', [rp(1, 0, Array(20).fill(NAME)), NO_PATH]],
    ['a set', [svec(...Array(40).keys()), rp()]],
  ])('refuses %s that no fragment can hold', (_, objects) => {
    expect(() => fragmentMessage({ type: 4, objects }, 100)).toThrow(pcep.PcepEncodeError);
  });
});

describe('random messages cut at random sizes', () => {
  function groups(random, kinds, extra = () => ({})) {
    const leafType = random.int(1, 4);
    return Array.from({ length: random.int(1, 4) }, (_, group) => {
      const list = addresses(random.int(1, 30), 100 * group);
      const count = random.pick([list.length, list.length, 0, random.int(1, 40)]);
      const routes = addresses(count).map((leaf) => route(random.pick(kinds), ...addresses(random.int(0, 3)), leaf));
      return { endPoints: leaves(random.chance(0.7) ? leafType : 1, list), routes, ...extra() };
    });
  }
  const EXPLICIT = ['ero', 'sero'];
  const RECORDED = ['rro', 'srro'];
  const common = (id) => ({ kind: 'p2mp', metrics: [metric(id)], of: of(8) });
  const state = (random) => () => ({ s2ls: s2ls(random.pick([0, 0, 1])) });
  const vspt = (random) =>
    addresses(random.int(1, 20)).map((leaf, at) => ({ ero: route('ero', ROOT, leaf), metrics: [metric(at)] }));

  it.each([
    [
      'requests',
      (items) => pcep.buildRequests(items, { sets: [{ svec: svec(1, 2) }] }),
      (random, id) => ({ ...common(id), rp: rp(id), groups: groups(random, RECORDED) }),
    ],
    [
      'responses',
      pcep.buildResponses,
      (random, id) => ({
        ...common(id),
        rp: rp(id),
        groups: groups(random, EXPLICIT),
        noPath: NO_PATH,
        unreachable: [...addresses(random.int(0, 90)), '::1'],
      }),
    ],
    ['VSPTs', pcep.buildResponses, (random, id) => ({ kind: 'p2p', rp: rp(id), paths: vspt(random) })],
    [
      'reports',
      pcep.buildReports,
      (random, id) => ({
        ...common(id),
        srp: random.pick([srp(id), undefined]),
        lsp: lsp(random.int(1, 2), 0x10, [P2MP_IDENTIFIERS]),
        intended: groups(random, EXPLICIT, state(random)),
        actual: groups(random, RECORDED, state(random)),
      }),
    ],
    [
      'updates',
      pcep.buildUpdates,
      (random, id) => ({ ...common(id), srp: srp(id), lsp: lsp(), groups: groups(random, EXPLICIT) }),
    ],
    [
      'initiations',
      pcep.buildInitiations,
      (random, id) => ({ ...common(id), srp: srp(id), lsp: lsp(0, 0, [NAME]), groups: groups(random, EXPLICIT) }),
    ],
  ])('%s parse as if they had been sent whole', (_, build, item) => {
    for (let seed = 0; seed < 100; seed++) {
      const random = seeded(seed);
      const message = build([1, 2, 3].slice(0, random.int(1, 3)).map((id) => item(random, id)));
      const parse = PARSERS[message.type];
      const whole = parse(overTheWire(message));
      const parts = transfer(message, random.int(160, 600)).received.map((part) => parse(part));
      expect(whole.faults).toEqual([]);
      expect(
        parts.flatMap(({ items }) => items),
        `seed ${seed}`,
      ).toEqual(whole.items);
      expect(parts.flatMap(({ sets }) => sets ?? [])).toEqual(whole.sets ?? []);
    }
  });
});

describe('Reassembler', () => {
  const codes = (faults) => faults.map(({ code }) => `${code.type}/${code.value}`);

  it('keeps apart interleaved requests, and a response with the same id', () => {
    const reassembler = new Reassembler();
    const response = { type: 4, objects: [rp(1), NO_PATH] };
    const arrivals = [fragment(1, MORE, 1), fragment(2, MORE, 2), response, fragment(2, LAST, 3), fragment(1, LAST, 4)];
    expect(arrivals.map((message) => reassembler.push(message, 0).message)).toEqual([
      undefined,
      undefined,
      response,
      request(rp(2, LAST), leaves(1, [address(2), address(3)])),
      request(rp(1, LAST), leaves(1, [address(1), address(4)])),
    ]);
  });

  it('RFC 8306, 3.13.3: takes fragments that each repeat the OF, and the set before them', () => {
    const reassembler = new Reassembler();
    reassembler.push(request(svec(1), rp(1, MORE), of(8), leaves(1, [address(1)])), 0);
    const { message } = reassembler.push(request(svec(1), rp(1, LAST), of(8), leaves(1, [address(2)])), 0);
    const { items, sets } = pcep.parseRequests(message);
    expect(sets).toHaveLength(1);
    expect(items[0].of).toEqual(of(8));
    expect(items[0].groups.flatMap((group) => group.endPoints.destinations)).toEqual([address(1), address(2)]);
  });

  it.each([
    [3, [rp(1, MORE)], '18/1'],
    [4, [rp(1, MORE)], '18/1'],
    [10, [srp(), lsp(1, LspFlag.Fragment)], '18/2'],
    [11, [srp(), lsp(1, LspFlag.Fragment)], '18/3'],
    [12, [srp(), lsp(0, LspFlag.Fragment)], '18/4'],
  ])('gives up a message of type %i whose last fragment is late', (type, objects, code) => {
    const reassembler = new Reassembler({ timeoutMs: 100 });
    reassembler.push({ type, objects }, 5);
    expect(reassembler.deadlineMs).toBe(105);
    expect(reassembler.expire(104)).toEqual([]);
    const faults = reassembler.expire(105);
    expect(codes(faults)).toEqual([code]);
    expect(faults[0]).toMatchObject({ messageType: type, echo: [{ kind: objects[0].kind }] });
    expect(reassembler.expire(205)).toEqual([]);
    expect(reassembler.deadlineMs).toBeUndefined();
  });

  it('does not take a late last fragment for a whole request, but takes the retry', () => {
    const reassembler = new Reassembler({ timeoutMs: 100 });
    reassembler.push(fragment(1, MORE), 0);
    reassembler.expire(100);
    expect(reassembler.push(fragment(1, LAST), 150).message).toBeUndefined();
    expect(reassembler.push(fragment(1, LAST), 160).message).toEqual(fragment(1, LAST));
  });

  it('drops an item with too many fragments, and has room again afterwards', () => {
    const reassembler = new Reassembler({ maxFragments: 2 });
    const send = (...flags) => flags.map((word) => reassembler.push(fragment(1, word), 0)).at(-1);
    const dropped = send(MORE, MORE, MORE, LAST);
    expect([dropped.message, codes(dropped.faults)]).toEqual([undefined, ['18/1']]);
    expect(send(MORE, MORE, LAST).message.objects[1].destinations).toHaveLength(3);
  });

  it('ends the session of a peer that starts too many items', () => {
    const reassembler = new Reassembler({ maxItems: 2 });
    const faults = [1, 2, 3].flatMap((id) => reassembler.push(fragment(id, MORE), 0).faults);
    expect(faults).toMatchObject([{ closesSession: true, echo: [{ requestId: 3 }] }]);
  });
});
