import { once } from 'node:events';
import { get } from 'node:http';
import { PassThrough } from 'node:stream';
import { startApi } from '@hpce/api';
import { Feed, InvalidService } from '@hpce/control';
import { PcepError, SrFlag } from '@hpce/pcep';
import { noPath } from '@hpce/root';
import { PeerSilent, RequestRefused } from '@hpce/runtime';
import { parseDomain } from '@hpce/ted';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { MAX_BUFFERED_BYTES, streamEvents } from '../packages/api/src/http/event-stream.ts';
import { startCluster } from './support/cluster.ts';
import { fakePce, reportedLsp, serve } from './support/fake-pce.ts';
import { eventually } from './support/hpce.ts';
import { anyPort, threeDomains } from './support/three-domains.ts';

const service = { name: 'gold', kind: 'p2p', source: 'a1', destination: '10.3.0.4', bandwidth: '1G' };
const ends = { source: '10.1.0.1', destination: '10.3.0.4' };
const YAML = { 'content-type': 'application/yaml' };
const fakeParent = (more = {}) => fakePce({ role: 'parent', topology: undefined, ...more });
const refusal = (status, cause, field?) => ({ status, body: { error: expect.stringMatching(cause), field } });

describe('paths and trees', () => {
  it('are computed across domains, with interiors hidden', async () => {
    const { ask, askPair, close } = await startCluster(threeDomains());
    onTestFinished(close);
    const { call } = await serve(fakeParent({ paths: { compute: ask, computePair: askPair } }));
    const path = await call('POST', 'paths', { ...ends, name: 'x' });
    expect(path).toMatchObject({ status: 200, body: { name: 'x', cost: 26, unreachable: [] } });
    expect(path.body.hidden).toHaveLength(3);
    expect(JSON.stringify(path.body)).not.toContain('10.2.0.2');
    const tree = await call('POST', 'trees', { source: '10.1.0.1', leaves: ['10.2.0.3', '10.3.0.4', '10.9.0.1'] });
    expect(tree.body).toMatchObject({ cost: 28, unreachable: ['10.9.0.1'], reasons: [{ leaves: ['10.9.0.1'] }] });
    const pair = await call('POST', 'paths', { ...ends, destination: '10.1.0.4', diverse: ['node'] });
    expect([pair.body.cost, pair.body.backup.cost]).toEqual([2, 5]);
    const domains = await call('POST', 'paths', { ...ends, sequenceOnly: true });
    expect(domains.body.sequences).toEqual([[64501, 64502, 64503]]);
    for (const bandwidth of ['1T', 1e30])
      expect((await call('POST', 'paths', { ...ends, bandwidth })).body).toMatchObject({ unreachable: ['10.3.0.4'] });
  });

  it('state an unknown cost as null', async () => {
    const compute = async () => ({ ...noPath([], 'no-path', ''), cost: Number.NaN });
    const { call } = await serve(fakePce({ paths: { compute } }));
    expect(await call('POST', 'paths', ends)).toMatchObject({ status: 200, body: { cost: null } });
  });

  it('keep to their own fields, and to addresses at the parent', async () => {
    const { call } = await serve(fakeParent());
    expect(await call('POST', 'trees', ends)).toEqual(refusal(400, /missing/, 'leaves'));
    expect(await call('POST', 'paths', { ...ends, change: 'x' })).toEqual(refusal(400, /unknown field/, 'change'));
    expect(await call('POST', 'paths', { ...ends, source: 'a1' })).toEqual(refusal(400, /knows no names/, 'source'));
  });

  it.each([
    [new RequestRefused(PcepError.MalformedObject, 'not today'), 422, /not today/],
    [new PeerSilent('the parent is away'), 503, /away/],
    [new Error('10.1.0.2 is a secret'), 500, /^the PCE failed; its log has the cause$/],
  ])('turn %s into a status', async (error, status, cause) => {
    const log = { error: vi.fn(), info: vi.fn(), isLevelEnabled: () => false };
    const { call } = await serve(fakePce({ paths: { compute: () => Promise.reject(error) } }), { log });
    expect(await call('POST', 'paths', ends)).toEqual(refusal(status, cause));
    expect(log.error).toHaveBeenCalledTimes(status === 500 ? 1 : 0);
  });
});

describe('services', () => {
  it('are created, replaced, listed and deleted', async () => {
    const pce = fakePce();
    const { call, get } = await serve(pce);
    expect(await call('POST', 'services', service)).toEqual({
      status: 201,
      body: {
        ...{ name: 'gold', kind: 'p2p', state: 'pending', reason: 'being set up', repairs: 0, lsps: [] },
        ...{ since: '1970-01-01T00:00:00.000Z', intent: service },
      },
    });
    expect(pce.services.get('gold').spec.request.source).toBe('10.1.0.1');
    expect(await call('PUT', 'services/gold?waitMs=60000', service)).toMatchObject({
      status: 200,
      body: { state: 'up' },
    });
    const yaml = '\ufeffkind: p2mp\r\nsource: a1\r\nleaves: [a4]\r\n';
    expect(await call('PUT', 'services/a.1', yaml, YAML)).toMatchObject({ status: 201, body: { name: 'a.1' } });
    expect(await get('services?offset=1')).toMatchObject({ total: 2, items: [{ name: 'gold' }] });
    expect(await get('services?state=pending')).toMatchObject({ total: 1, items: [{ name: 'a.1' }] });
    expect(await call('DELETE', 'services/a.1')).toMatchObject({ status: 202, body: { state: 'deleting' } });
    expect(await call('DELETE', 'services/gold?waitMs=60000')).toEqual({ status: 204 });
    for (const method of ['GET', 'DELETE'])
      expect(await call(method, 'services/gold?waitMs=1')).toEqual(refusal(404, /no service "gold"/));
  });

  it('are shown as they stand when the wait runs out', async () => {
    const pce = fakePce();
    pce.services.settled = () => new Promise(() => {});
    const { call } = await serve(pce);
    expect((await call('POST', 'services?waitMs=5', service)).body.state).toBe('pending');
  });

  it('are waited for while their routers still signal', async () => {
    const pce = fakePce();
    const comeUp = (name) => {
      pce.services.get(name).state = 'up';
      pce.events.publish({ type: 'service', name, state: 'up' });
    };
    pce.services.settled = async (name) => void setTimeout(comeUp, 20, name);
    const { call } = await serve(pce);
    expect((await call('POST', 'services?waitMs=60000', service)).body.state).toBe('up');
  });

  it('are refused with the field and the cause, and nothing is stored', async () => {
    const pce = fakePce();
    const { call } = await serve(pce);
    expect(await call('POST', 'services', { ...service, backups: 2 })).toEqual(
      refusal(400, /^backups: does not go/, 'backups'),
    );
    expect(await call('POST', 'services', { ...service, destination: 'Lyon' })).toEqual(
      refusal(400, /by its address/, 'destination'),
    );
    expect(await call('PUT', 'services/other', service)).toEqual(refusal(400, /the URL says/, 'name'));
    expect(await call('PUT', 'services/a%20b', { ...service, name: undefined })).toEqual(
      refusal(400, /letters/, 'name'),
    );
    expect(await call('POST', 'services?wait=1', service)).toEqual(refusal(400, /did you mean "waitMs"/, 'wait'));
    expect(pce.services.names()).toEqual([]);
    pce.services.apply = () => Promise.reject(new InvalidService('source', 'is in no domain'));
    expect(await call('POST', 'services', service)).toEqual(refusal(400, /^source: is in no domain$/, 'source'));
  });
});

describe('lists', () => {
  it('are paged after they are filtered', async () => {
    const lsps = Array.from({ length: 1200 }, (_, n) =>
      reportedLsp(`l${n}`, { head: `10.1.0.${1 + (n % 2)}`, state: n % 3 ? 'up' : 'down' }),
    );
    const { call, get } = await serve(fakePce({ lsps: () => lsps }));
    const page = (query) => get(`lsps?${query}`).then(({ total, items }) => [total, items.map(({ name }) => name)]);
    expect((await get('lsps')).items).toHaveLength(1000);
    expect(await page('limit=2&offset=1199')).toEqual([1200, ['l1199']]);
    expect(await page('head=a2&state=down&limit=2&offset=1')).toEqual([200, ['l9', 'l15']]);
    expect(await page('name=l7')).toEqual([1, ['l7']]);
    expect(await page('limit=0')).toEqual([1200, []]);
    expect(await call('GET', 'lsps?offset=-1')).toEqual(refusal(400, /whole number/, 'offset'));
    expect(await call('GET', 'lsps?head=nowhere')).toEqual(refusal(400, /no node/, 'head'));
  });

  it('show labels, and only the documented fields', async () => {
    const segments = [
      { kind: 'sr', flags: SrFlag.Mpls, sid: 16004 << 12, nai: { local: '10.1.0.4' } },
      { kind: 'sr', flags: 0, sid: 5 },
    ];
    const { get } = await serve(fakePce({ lsps: () => [reportedLsp('x', { segments })] }));
    const [lsp] = (await get('lsps')).items;
    expect(lsp.segments).toEqual([{ label: 16004, local: '10.1.0.4' }, { index: 5 }]);
    expect(lsp).not.toHaveProperty('request');
  });

  it('write an AS as a number and an area as text', async () => {
    const peerings = [{ from: '10.1.0.4', to: '10.2.0.1', neighbour: '64502', outbound: true }];
    const domain = { domain: '64501/0.0.0.1', name: 'a', connected: true, transit: [7], prefixes: [], peerings };
    const { get } = await serve(fakePce({ domains: () => [domain] }));
    expect((await get('domains')).items).toEqual([{ ...domain, peerings: [{ ...peerings[0], neighbour: 64502 }] }]);
  });
});

describe('the topology', () => {
  it('is listed and changed by name', async () => {
    const pce = fakePce();
    const { call, get } = await serve(pce);
    expect((await get('topology/nodes')).total).toBe(2);
    expect((await get('topology/links')).items).toMatchObject([{ reserved: 2.5e9 }, { neighbour: 64502 }]);
    const changes = [
      { node: 'a2', up: false },
      { from: 'a4', to: '10.2.0.1', bandwidth: '1G' },
    ];
    expect(await call('POST', 'topology/changes', { changes })).toEqual({ status: 204 });
    expect(pce.changes).toEqual([
      { node: '10.1.0.2', up: false },
      { from: '10.1.0.4', to: '10.2.0.1', bandwidth: 1e9 },
    ]);
  });

  it.each([
    [{ node: 'a2' }, 'changes[1].up', /missing/],
    [{ node: 'a2', up: true, metric: 1 }, 'changes[1].metric', /for a link/],
    [{ from: 'a1', up: true }, 'changes[1].to', /missing/],
    [{ from: 'a1', to: 'a2' }, 'changes[1]', /changes nothing/],
    [{ node: '10.9.9.9', up: true }, 'changes', /no node 10.9.9.9/],
  ])('takes no change beside %j', async (change, field, cause) => {
    const pce = fakePce();
    const { call } = await serve(pce);
    const changes = [{ node: 'a3', up: false }, change];
    expect(await call('POST', 'topology/changes', { changes })).toEqual(refusal(400, cause, field));
    expect(pce.changes).toEqual([]);
  });

  it('is not to be had at the parent, nor given to it', async () => {
    const { call } = await serve(fakeParent());
    expect(await call('GET', 'topology/links')).toEqual(refusal(404, /parent has no topology/));
    expect(await call('POST', 'topology/changes', {})).toEqual(refusal(404, /parent has no topology/));
    const teds = [parseDomain(threeDomains()[0], 'a')];
    await expect(startApi(fakeParent(), { endpoint: anyPort(), teds })).rejects.toThrow(/must not be given/);
  });
});

describe('events', () => {
  it('reach a reader until it leaves', async () => {
    const pce = fakePce();
    const unsubscribed = vi.fn();
    const subscribe = pce.events.subscribe.bind(pce.events);
    pce.events.subscribe = (listener) => unsubscribed.mockImplementation(subscribe(listener));
    const { url } = await serve(pce);
    const [response] = await once(get(`${url}/v1/events`), 'response');
    expect(response.headers['content-type']).toBe('text/event-stream');
    let text = '';
    response.on('data', (data) => {
      text += data;
    });
    pce.events.publish({ type: 'topology', domain: '64501' });
    pce.events.publish({ type: 'lsp', head: '10.1.0.1', name: 'a\n\nb', state: 'up' });
    await eventually(() =>
      expect(text.split('\n\n')).toEqual([
        ':',
        'event: topology\ndata: {"type":"topology","domain":64501}',
        'event: lsp\ndata: {"type":"lsp","head":"10.1.0.1","name":"a\\n\\nb","state":"up"}',
        '',
      ]),
    );
    response.destroy();
    await eventually(() => expect(unsubscribed).toHaveBeenCalled());
  });

  it('are counted, not kept, for a reader that falls behind', async () => {
    const [feed, out] = [new Feed(), new PassThrough()];
    streamEvents(feed, out);
    for (let n = 0; n < 50_000; n++) feed.publish({ type: 'service', name: `s${n}`, state: 'up' });
    expect(out.writableLength).toBeLessThan(MAX_BUFFERED_BYTES + 100);
    let text = '';
    out.on('data', (data) => {
      text += data;
    });
    const [, lost] = await eventually(() => text.match(/"lost","count":(\d+)/) ?? expect.fail());
    expect(text.match(/event: service/g).length + Number(lost)).toBe(50_000);
    feed.publish({ type: 'service', name: 'later', state: 'up' });
    await eventually(() => expect(text).toContain('later'));
    out.destroy();
  });
});

describe('access', () => {
  const statusWith = async (url, headers) => {
    const [response] = await once(get(`${url}/v1/lsps`, { headers }), 'response');
    return response.resume().statusCode;
  };

  it('needs a token beyond loopback, and one that can be sent', async () => {
    await expect(startApi(fakePce(), { endpoint: { host: '192.0.2.1', port: 0 } })).rejects.toThrow(/needs a token/);
    await expect(startApi(fakePce(), { endpoint: anyPort(), token: '' })).rejects.toThrow(/printable/);
  });

  it('with a token, is open only for health and the document', async () => {
    const { url, call, get } = await serve(fakePce({ isReady: false }), { token: 'sesame' });
    expect(await call('GET', 'health')).toEqual({ status: 503, body: { role: 'child', ready: false } });
    const { paths } = await get('openapi.json');
    for (const [path, methods] of Object.entries(paths).filter(([each]) => each !== '/v1/health')) {
      for (const method of Object.keys(methods))
        expect(await call(method.toUpperCase(), path.slice('/v1/'.length))).toEqual(
          refusal(401, /needs a bearer token/),
        );
    }
    for (const authorization of ['Bearer sesam', 'Bearer sesame2', 'Basic sesame', 'sesame'])
      expect(await statusWith(url, { authorization })).toBe(401);
    expect(await statusWith(url, { authorization: 'bearer sesame', host: 'pce.example' })).toBe(200);
  });

  it("without a token, is refused to other hosts' names and other sites' pages", async () => {
    const { url } = await serve(fakePce());
    for (const host of ['pce.example', '127.0.0.1.example:80', 'localhost.example', '192.0.2.1'])
      expect(await statusWith(url, { host })).toBe(403);
    for (const origin of ['http://pce.example', 'null', 'http://127.0.0.1:1'])
      expect(await statusWith(url, { origin })).toBe(403);
    for (const headers of [{ host: 'LOCALHOST:9' }, { host: '[::1]:9' }, { origin: url }])
      expect(await statusWith(url, headers)).toBe(200);
  });
});

it('gives every error one shape', async () => {
  const { call } = await serve(fakePce());
  const post = (body, headers?) => call('POST', 'services', body, headers);
  expect(await call('GET', 'nothing')).toEqual(refusal(404, /no GET \/v1\/nothing/));
  expect(await call('GET', 'services/%zz')).toEqual(refusal(400, /not a valid url/));
  expect(await post('')).toEqual(refusal(400, /expected an object/));
  expect(await post('{"name"')).toEqual(refusal(400, /not valid JSON/));
  expect(await post('a: 1\na: 2', YAML)).toEqual(refusal(400, /not valid YAML.*line 2/));
  expect(await post('['.repeat(20_000), YAML)).toEqual(refusal(400, /not valid YAML/));
  expect(await post('#'.repeat(200_000), YAML)).toEqual(refusal(413, /send JSON/));
  expect(await post(Buffer.from('{}', 'utf16le'))).toEqual(refusal(400, /not UTF-8/));
  expect(await post(' '.repeat(2 ** 20 + 1))).toEqual(refusal(413, /limit/));
  expect(await post(JSON.stringify(service), { 'content-type': 'text/plain' })).toEqual(
    refusal(415, /application\/json/),
  );
});

it('describes every operation, with its bodies and errors', async () => {
  const document = await (await serve(fakePce())).get('openapi.json');
  const operations = Object.values(document.paths).flatMap(Object.values);
  expect(new Set(operations.map(({ operationId }) => operationId)).size).toBe(operations.length);
  for (const { responses } of operations) {
    expect(responses.default.content['application/json'].schema.$ref).toBe('#/components/schemas/Error');
    expect(Object.keys(responses).some((status) => status.startsWith('2'))).toBe(true);
  }
  const referred = [...JSON.stringify(document).matchAll(/"\$ref":"#\/components\/schemas\/([^"]+)"/g)];
  expect(new Set(referred.map(([, name]) => name))).toEqual(new Set(Object.keys(document.components.schemas)));
  const { schema } = document.paths['/v1/services'].post.requestBody.content['application/yaml'];
  expect(schema).toMatchObject({
    required: ['name', 'kind'],
    additionalProperties: false,
    properties: { standby: { type: 'boolean' }, kind: { enum: expect.arrayContaining(['p2mp']) } },
  });
});
