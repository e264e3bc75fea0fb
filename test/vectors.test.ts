import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeMessage, decodeStream, encodeMessage, findTlv, parseErrors, parseNotifications } from '@hpce/pcep';
import { describe, expect, it } from 'vitest';
import { PARSERS } from '../packages/pcep/test/grammar/index.ts';
import { bytes, hexOf } from '../packages/pcep/test/support.ts';
import { outsideData } from './support/outside.ts';

const folder = outsideData('vectors', 'the messages of OpenDaylight and FRR');

const rows = (file) =>
  (folder ? readFileSync(join(folder, file), 'utf8').trim().split('\n') : []).map((line) => line.split('\t'));
const parse = (data) => {
  const message = decodeMessage(data);
  return { items: [], faults: [], ...PARSERS[message.type]?.(message) };
};
const faultsOf = (data) => parse(data).faults.map(({ code }) => `${code.type}/${code.value}`);

describe.skipIf(!folder)("OpenDaylight's messages", () => {
  const INVALID = { 'PCRep.invalid.bin': ['6/1'], 'PCReq.invalid.bin': ['6/1'], 'PCReq.6.invalid.bin': ['10/1'] };
  /** Not marked invalid, but an RFC refuses them. */
  const REFUSED = {
    // The second RP has P clear (RFC 5440, 7.4.1).
    'PCEPReplyMessage1.bin': ['10/1'],
    // Both requests are in a set with an object of class 24 that must be processed (RFC 5440, 7.2).
    'PCReq.5.bin': ['3/1', '3/1'],
    // The new LSP has no name (RFC 8281, 5.3).
    'Pcinit.bin': ['10/8'],
  };
  const read = (file) => readFileSync(join(folder, 'opendaylight', file));

  it.each(rows('opendaylight/index.tsv').slice(1))('%s (%s)', (file, verdict) => {
    const data = read(file);
    expect(hexOf(encodeMessage(decodeMessage(data)))).toBe(hexOf(data));
    expect(faultsOf(data)).toEqual(verdict === 'invalid' ? INVALID[file] : (REFUSED[file] ?? []));
  });

  it('keeps the sound request beside an invalid one', () => {
    expect(parse(read('PCReq.6.invalid.bin')).items).toMatchObject([{ loadBalancing: { maxLsps: 3 } }]);
  });

  it('reads a P2MP request', () => {
    const groups = [{ endPoints: { leafType: 1 }, routes: [{ kind: 'rro' }, { kind: 'srro' }] }];
    expect(parse(read('PCReq.9.bin')).items).toMatchObject([{ kind: 'p2mp', groups, bnc: { mayBranch: true } }]);
  });
});

describe.skipIf(!folder)('an exchange with FRR', () => {
  const exchange = new Map(rows('frr-8.4.4.tsv').map(([name, hex]) => [name, bytes(hex)]));
  const item = (name) => parse(exchange.get(name)).items[0];

  it.each([...exchange])('%s', (_, data) => {
    expect(encodeMessage(decodeMessage(data))).toEqual(data);
    expect(faultsOf(data)).toEqual([]);
  });

  it('reads as one stream', () => {
    const { messages, error } = decodeStream(Buffer.concat([...exchange.values()]));
    expect([messages.length, error]).toEqual([exchange.size, undefined]);
  });

  it('gives the values that the router meant', () => {
    const [open] = decodeMessage(exchange.get('frr_open')).objects;
    expect(findTlv(open.tlvs, 'path-setup-type-capability')).toMatchObject({
      pathSetupTypes: [1],
      tlvs: [{ msd: 10 }],
    });
    expect(item('frr_pcrpt_end_of_sync').kind).toBe('end-of-sync');
    expect(item('pce_pcinitiate_remove').kind).toBe('delete');
    expect(item('frr_pcrpt_truncated_9_sids').ero.subobjects).toHaveLength(9);
    expect(item('frr_pcreq_dynamic_constraints')).toMatchObject({
      bandwidth: { bytesPerSecond: 1e6 },
      metrics: [{ value: 10 }],
    });
    const { lsp, ero } = item('frr_pcrpt_nai');
    expect(findTlv(lsp.tlvs, 'symbolic-path-name').name).toBe('P1-DYN');
    expect(ero.subobjects.map(({ sid, nai }) => [sid >>> 12, nai])).toEqual([
      [16002, { local: '192.0.2.5' }],
      [24001, { local: '198.51.100.1', remote: '198.51.100.2' }],
    ]);
  });

  it('ties an error or notification to the request that follows it', () => {
    expect(parseErrors(decodeMessage(exchange.get('frr_pcerr_19_1'))).items).toMatchObject([
      { about: [{ srpId: 8 }], codes: [{ type: 19, value: 1 }] },
    ]);
    expect(parseNotifications(decodeMessage(exchange.get('frr_pcntf_cancel'))).items).toMatchObject([
      { about: [{ requestId: 3 }], codes: [{ type: 1, value: 1 }] },
    ]);
  });
});
