import { describe, expect, it } from 'vitest';
import * as pcep from '../src/index.ts';
import { GRAMMAR_CASES, PARSERS } from './grammar/index.ts';
import {
  endPoints,
  error,
  leaves,
  lsp,
  NAME,
  overTheWire,
  P,
  route,
  rp,
  SR_SETUP,
  srp,
  unknownObject,
} from './support.ts';

const BUILDERS = {
  3: (parsed) => pcep.buildRequests(parsed.items, parsed),
  4: ({ items }) => pcep.buildResponses(items),
  5: ({ items }) => pcep.buildNotifications(items),
  6: ({ items, open }) => pcep.buildErrors(items, open),
  8: (parsed) => pcep.buildMonitoringRequest(parsed, parsed.items),
  9: ({ items }) => pcep.buildMonitoringReply(items[0]),
  10: ({ items }) => pcep.buildReports(items),
  11: ({ items }) => pcep.buildUpdates(items),
  12: ({ items }) => pcep.buildInitiations(items),
};

function inShort({ code, echo, closesSession }) {
  const ids = echo.map(({ requestId, srpId }) => requestId ?? srpId);
  return [`${code.type}/${code.value}`, ...ids, ...(closesSession ? ['closes'] : [])].join(' ');
}

describe.each(Object.entries(pcep.MessageType).filter(([, type]) => PARSERS[type]))('%s', (_, type) => {
  for (const { clause, rule, objects, items = [], faults = [], beside, sent } of GRAMMAR_CASES.filter(
    (row) => row.type === type,
  )) {
    it(`RFC ${clause}: ${rule}`, () => {
      const parsed = PARSERS[type](overTheWire({ type, objects }));
      expect((parsed.faults ?? []).map(inShort)).toEqual(faults);
      expect(parsed).toMatchObject({ items, ...beside });
      if (sent) expect(BUILDERS[type](parsed)).toEqual({ type, objects });
    });
  }
});

describe('builders', () => {
  const bare = ({ processingRule: _, ...object }) => object;
  const groups = [{ endPoints: bare(leaves(1, ['10.0.0.9'])) }];

  it('set the flags that the kind of item dictates', () => {
    expect(pcep.buildRequests([{ kind: 'p2mp', rp: bare(rp()), groups }]).objects).toEqual([
      rp(1, 0x1000),
      leaves(1, ['10.0.0.9']),
    ]);
    expect(pcep.buildResponses([{ kind: 'p2p', rp: bare(rp(1, 0x1040)) }]).objects).toEqual([rp(1, 0x40)]);
    expect(pcep.buildUpdates([{ kind: 'p2mp', srp: srp(), lsp: lsp(), groups }]).objects).toEqual([
      srp(),
      lsp(1, 0x100),
      groups[0].endPoints,
      route('ero'),
    ]);
    expect(pcep.buildInitiations([{ kind: 'delete', srp: srp(), lsp: lsp() }]).objects).toEqual([srp(1, 1), lsp()]);
  });

  it("put the session's errors first, and clear P in an echoed RP", () => {
    const { objects } = pcep.buildErrors([{ about: [rp()], codes: [error(6, 3)] }, { codes: [error(2, 0)] }]);
    expect(objects).toEqual([error(2, 0), bare(rp()), error(6, 3)]);
  });
});

it('lets the caller vouch for an object that the codec does not know', () => {
  const own = { ...unknownObject(248), ...P };
  const understands = ({ objectClass }) => objectClass === 248;
  const parsed = pcep.parseRequests({ type: 3, objects: [rp(), endPoints(), own] }, { understands });
  expect(parsed).toMatchObject({ items: [{ others: [own] }], faults: [] });
});

it('echoes only the path setup type of a refused item, and says why in words', () => {
  const [fault] = pcep.parseUpdates({ type: 11, objects: [srp(1, 0, [NAME, SR_SETUP]), lsp()] }).faults;
  expect(fault).toMatchObject({ echo: [srp(1, 0, [SR_SETUP])], reason: 'the ERO is missing (6/9)' });
});
