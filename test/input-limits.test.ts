import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import { hpce, Scratch, startHpce } from './support/hpce.ts';
import { threeDomains } from './support/three-domains.ts';

const scratch = new Scratch();
afterAll(() => scratch.remove());
const [domain] = threeDomains();
const config = { domain: scratch.write('domain.json', domain), listen: 0, http: 0, workers: 0 };
const path = { source: 'a1', destination: 'a4' };
const refusal = (cause) => ({ status: 2, stderr: expect.stringMatching(cause) });
const times = (count, write) => Array.from({ length: count }, (_, at) => write(at));

const DEEP = '- '.repeat(2000);
/** Each level merges the one before it twice. */
const MERGES = ['a0: &a0 {}', ...times(60, (at) => `a${at + 1}: &a${at + 1} {<<: [*a${at}, *a${at}]}`)].join('\n');

async function startChild(name) {
  const file = scratch.write(`${name}.yaml`, config);
  const child = startHpce(['child', file]);
  onTestFinished(() => child.stop('SIGKILL'));
  const { http } = JSON.parse(await child.line(/"listening"/));
  const post = async (route, body, type = 'json') => {
    const response = await fetch(`${http}/v1/${route}`, {
      method: 'POST',
      headers: { 'content-type': `application/${type}` },
      body: typeof body === 'string' ? body : JSON.stringify(body),
      signal: AbortSignal.timeout(60_000),
    });
    return { status: response.status, ...(await response.json()) };
  };
  return { ...child, file, post };
}

describe('a running child', () => {
  it('refuses YAML that is nested too deeply, however often it is sent', async () => {
    const { post } = await startChild('deep');
    for (const body of [DEEP, DEEP, DEEP, '? '.repeat(9000), 'a: '.repeat(9000), '[{a: '.repeat(9000), '&a {<<: *a}'])
      expect(await post('paths', body, 'yaml')).toEqual({ status: 400, error: expect.stringContaining('32 levels') });
    expect(await post('paths', path)).toMatchObject({ status: 200, cost: 2 });
  });

  it('refuses bodies that would cost far more than their size, and says why in few words', async () => {
    const { post } = await startChild('costly');
    const cases = [
      ['json', `{"source": "a1", "leaves": ["a4"], "reference": ${'['.repeat(40)}${']'.repeat(40)}}`, '32 levels'],
      ['json', '{"source": "a1", "leaves": ["a4"], "leaves": ["a2"]}', 'leaves: this field is given twice'],
      [
        'json',
        { source: 'a1', leaves: ['a4'], domainSequences: times(200, () => times(1000, () => ({}))) },
        '[0][0]: expected a name',
      ],
      ['json', { source: 'a1', leaves: ['a4'], domainSequences: [times(200_000, () => 1)] }, 'at most 1500 domains'],
      ['json', { source: 'a1', leaves: ['a4'], pceSequences: times(200_000, () => []) }, 'pceSequences[0]: '],
      ['json', { source: `a${'\u0301\u0316'.repeat(250_000)}`, leaves: ['a4'] }, 'source: expected a name'],
      ['json', { source: 'a1', leaves: ['a4'], ['x'.repeat(500_000)]: 1 }, 'unknown field'],
      ['yaml', MERGES, 'cannot expand its YAML aliases'],
      ['yaml', `a: &a ${'x'.repeat(50_000)}\nb: [${'*a,'.repeat(90)}]`, 'more than 1048576 characters'],
      ['yaml', `[${','.repeat(100_000)}]`, 'not valid YAML'],
    ];
    for (const [type, body, cause] of cases) {
      const { status, error = '' } = await post('trees', body, type);
      expect([status, error.slice(0, 300), error.length < 300]).toEqual([400, expect.stringContaining(cause), true]);
    }
  });

  it('keeps its configuration and its topology when their files become too deep', async () => {
    const { file, line, output, signal, post } = await startChild('reloaded');
    onTestFinished(() => void scratch.write('domain.json', domain));
    writeFileSync(file, DEEP);
    for (const count of [1, 2, 3]) {
      signal('SIGHUP');
      await expect.poll(() => output().match(/32 levels.*not reloaded/g)?.length).toBe(count);
    }
    scratch.write('domain.json', '['.repeat(100_000));
    await line(/32 levels.*last good topology/);
    expect(await post('paths', path)).toMatchObject({ status: 200, cost: 2 });
  });
});

describe('a command', () => {
  it('names each file of a network that is too deep or expands too far', () => {
    mkdirSync(join(scratch.folder, 'network'));
    for (const [at, text] of [DEEP, DEEP, DEEP, MERGES].entries()) scratch.write(`network/${at}.yaml`, text);
    expect(hpce('check', join(scratch.folder, 'network'))).toMatchObject(
      refusal(/^(hpce: \S+:1:\d+: nested more than 32 levels deep\n){3}hpce: \S+ cannot expand its YAML aliases.*\n$/),
    );
  });

  it('names the first of very many wrong entries', () => {
    const nodes = [{ id: '10.1.0.1', addresses: times(150_000, () => 0) }];
    expect(hpce('check', scratch.write('wide.json', { ...domain, nodes }))).toMatchObject(
      refusal(/nodes\[0\].addresses\[0\]: expected an IPv4 or IPv6 address/),
    );
  });

  it('refuses variables that are too deep', async () => {
    const variables = ['LIMITS', 'PEERS', 'ROUTERS'].map((name) => `HPCE_${name}=${DEEP}`);
    const check = startHpce(['check', scratch.write('sound.yaml', config)], ['env', ...variables]);
    onTestFinished(() => check.stop());
    expect(await check.line(/HPCE_ROUTERS/)).toContain('expected an object');
  });

  it("refuses a deployment whose parent's configuration is too deep", () => {
    const out = join(scratch.folder, 'deployment');
    cpSync('deploy/example', out, { recursive: true });
    writeFileSync(join(out, 'parent/parent.yaml'), DEEP);
    expect(hpce('revoke', '64601', '--out', out)).toMatchObject(refusal(/parent.yaml:1:\d+: nested more than 32/));
  });

  it('restores nothing from a backup of the parent with a damaged record', () => {
    const backup = JSON.parse(readFileSync('test/fixtures/store-1/parent.json', 'utf8'));
    const record = backup.records.find(({ key }) => key.startsWith('services.'));
    record.value = record.value.slice(0, 40);
    // This parent has no store, which would be the next complaint.
    const parent = scratch.write('parent.json', { listen: 0 });
    expect(hpce('restore', parent, scratch.write('backup.json', backup))).toMatchObject(
      refusal(`the record ${record.key} cannot be read, so nothing is restored`),
    );
  });

  it('suggests the nearest field, and else lists only a few', () => {
    const lines = ['maxBandwidth', 'leafs', 'qqq'].map((field) => ({ ...path, [field]: 1 }));
    const { stderr } = hpce(
      'tree',
      '--network',
      'examples/six-domains',
      '--requests',
      scratch.writeLines('r.jsonl', lines),
    );
    expect(stderr.replace(/^.*unknown field; /gm, '').split('\n')).toEqual([
      'did you mean "bandwidth"?',
      'did you mean "leaves"?',
      expect.stringMatching(/^the fields here are source, leaves, (\w+, ){3}\w+ and \d+ more$/),
      '',
    ]);
  });
});
