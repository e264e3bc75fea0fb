import { buildService, FieldError, Names } from '@hpce/api';
import { parseDomain } from '@hpce/ted';
import { expect, it } from 'vitest';
import { threeDomains } from './support/three-domains.ts';

const names = new Names([parseDomain(threeDomains()[0], 'a')]);
const path = { name: 'x', kind: 'p2p', source: 'a1', destination: '10.3.0.4' };
const tree = { name: 'x', kind: 'p2mp', source: 'a1', leaves: ['a4', '10.3.0.4'] };
const [guarded, twoWay] = ['protected', 'bidirectional'].map((kind) => ({ ...path, kind }));
const build = (document) => buildService(document, names);

it('resolves names and constraints, and keeps the intent as it was written', () => {
  const written = { ...path, bandwidth: '10 Gbps', exclude: ['A2'], bounds: { leaf: { delay: 900 } } };
  const spec = build({ ...written, avoid: null, reference: { cost: 3 } });
  expect(spec).toMatchObject({ name: 'x', setup: 'rsvp', protection: undefined, bidirectional: undefined });
  expect(spec.request).toMatchObject({
    ...{ p2mp: false, source: '10.1.0.1', leaves: ['10.3.0.4'] },
    constraints: {
      bandwidth: 1e10,
      exclude: [{ resource: { address: '10.1.0.2' } }],
      bounds: [{ scope: 'leaf', metric: 'delay', max: 900 }],
    },
  });
  expect(JSON.parse(spec.written)).toEqual(written);
});

it.each([
  [tree, { request: { p2mp: true, objective: 'mct', leaves: ['10.1.0.4', '10.3.0.4'] } }],
  [
    { ...path, setup: 'sr', colour: 7 },
    { setup: 'sr', colour: 7 },
  ],
  [{ ...guarded, setup: 'sr', color: '8' }, { colour: 8 }],
  [guarded, { protection: { backups: 1, standby: true, diverse: ['link'], strict: true } }],
  [
    { ...guarded, backups: 7, standby: 'no', diverse: 'srlg', strict: false },
    { protection: { backups: 7, standby: false, diverse: ['link', 'srlg'], strict: false } },
  ],
  [twoWay, { bidirectional: { singleSided: false, coRouted: false, reverseBandwidth: undefined } }],
  [
    { ...twoWay, sided: 'single', coRouted: 'Yes', reverseBandwidth: '1M' },
    { bidirectional: { singleSided: true, coRouted: true, reverseBandwidth: 1e6 } },
  ],
])('reads %j', (document, spec) => {
  expect(build(document)).toMatchObject(spec);
});

it.each([
  [[], '', /^expected an object, but found a list/],
  [{ ...path, name: undefined }, 'name', /^is missing/],
  [{ ...path, name: 'a/b' }, 'name', /up to 48 ASCII letters/],
  [{ ...path, name: 7 }, 'name', /in quotes/],
  [{ ...path, kind: 'protect' }, 'kind', /did you mean "protected"/],
  [{ ...path, source: 'a9' }, 'source', /no node is named "a9"/],
  [{ ...path, destination: undefined }, 'destination', /^is missing/],
  [{ ...path, destination: '10.1.0.1' }, 'destination', /the source itself/],
  [{ ...path, bandwith: 1 }, 'bandwith', /^unknown field; did you mean "bandwidth"/],
  [{ ...path, bandwidth: 1e300 }, 'bandwidth', /at most/],
  [{ ...path, bandwidth: '10 GB' }, 'bandwidth', /^expected bits a second/],
  [{ ...path, bounds: { leaf: { delay: -1 } } }, 'bounds.leaf.delay', /non-negative/],
  [{ ...path, exclude: ['a2', 'srlg:x'] }, 'exclude[1]', /whole number/],
  [{ ...path, domainTree: [[64502, 64503]] }, 'domainTree', /but the source is in/],
  [{ ...path, sequenceOnly: true }, 'sequenceOnly', /^unknown field/],
  [{ ...path, leaves: ['a4'] }, 'leaves', /only with p2mp/],
  [{ ...path, objective: 'mct' }, 'objective', /only with p2mp/],
  [{ ...path, standby: false }, 'standby', /only with protected/],
  [{ ...path, colour: 1 }, 'colour', /setup: sr/],
  [{ ...path, setup: 'sr', colour: 1, color: 1 }, 'color', /not both/],
  [{ ...guarded, backups: 8 }, 'backups', /from 1 to 7/],
  [{ ...guarded, standby: 'maybe' }, 'standby', /true or false/],
  [{ ...guarded, coRouted: true }, 'coRouted', /only with bidirectional/],
  [{ ...twoWay, setup: 'sr' }, 'setup', /not sr/],
  [{ ...tree, setup: 'sr' }, 'setup', /not sr/],
  [{ ...tree, destination: 'a4' }, 'destination', /does not go with the kind p2mp/],
  [{ ...tree, leaves: [] }, 'leaves', /at least one/],
  [{ ...tree, leaves: ['a4', 'a4', 'a1'] }, 'leaves[2]', /the source itself/],
])('refuses %j, and blames %j', (document, field, cause) => {
  expect(() => build(document)).toThrow(FieldError);
  expect(() => build(document)).toThrow(expect.objectContaining({ field, message: expect.stringMatching(cause) }));
});
