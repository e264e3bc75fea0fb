import { mkdirSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { launch, pixelsOf, shows, visit } from './support/browser.ts';
import { eventually, Scratch, startHpce } from './support/hpce.ts';
import { outsidePeer } from './support/outside.ts';
import { threeDomains } from './support/three-domains.ts';

const program = outsidePeer('chromium', 'chromium', 'the tests of the console');
const HOSTILE = '<img src=//127.0.0.1:1/x onerror=alert(1)>';
const HOSTILE_DOMAIN = '"><script>alert(1)</script>';
const TREE = [0xee, 0x5a, 0x09];
const DOWN = [0xd1, 0x12, 0x3f];
const INTERIOR = /10\.[123]\.0\.[23]\b|"[abc][1-4]"|onerror|"lat"/;

const scratch = new Scratch();
const domains = threeDomains();
for (const [n, { nodes }] of domains.entries())
  for (const [at, node] of nodes.entries())
    Object.assign(node, { lon: 8 * n + [0, 3, 3, 6][at], lat: [50, 52, 48, 50][at] });
domains[2].nodes[2].name = HOSTILE;
domains[2].domain.name = HOSTILE_DOMAIN;
mkdirSync(join(scratch.folder, 'network'));
for (const [n, domain] of domains.entries()) scratch.write(`network/${n}.json`, domain);

let lab;
let at;
beforeAll(async () => {
  lab = startHpce(['lab', join(scratch.folder, 'network'), '--routers', '--port', '0', '--json', '--open']);
  at = JSON.parse(await lab.line(/^\{"parent"/));
});
afterAll(async () => {
  await lab.stop();
  scratch.remove();
});

describe('the listeners', () => {
  const tree = async (base, query = '') => {
    const body = JSON.stringify({ source: '10.1.0.1', leaves: ['10.3.0.4'] });
    const headers = { 'content-type': 'application/json' };
    return (await fetch(`${base}/v1/trees${query}`, { method: 'POST', headers, body })).json();
  };
  const statusOf = (url, headers) =>
    new Promise((resolve) => get(url, { headers }, (response) => resolve(response.resume().statusCode)));

  it('all serve the page, under a policy that allows only their own origin', async () => {
    for (const url of [at.console, at.parent.http, at.domains[0].http]) {
      const response = await fetch(url);
      expect(await response.text()).toContain('console/console.js');
      expect(response.headers.get('content-security-policy')).toMatch(/^default-src 'none'(?!.*(unsafe|\*|http))/);
    }
  });

  it('check Host and Origin on the way to a view, and only the lab has views', async () => {
    for (const path of ['/', '/v1/domains', '/views/64501/v1/topology/nodes']) {
      expect(await statusOf(at.console + path, {})).toBe(200);
      expect(await statusOf(at.console + path, { host: 'example.org' })).toBe(403);
      expect(await statusOf(at.console + path, { origin: at.parent.http })).toBe(403);
    }
    expect(await statusOf(`${at.console}/views/parent/v1/topology/nodes`, {})).toBe(404);
    expect(await statusOf(`${at.console}/views/7/v1/domains`, {})).toBe(404);
    expect(await statusOf(`${at.parent.http}/views/64501/v1/topology/nodes`, {})).toBe(404);
  });

  it("show the offers only when asked, and only at the root, and open keys only in the lab's own", async () => {
    expect((await tree(at.parent.http, '?offers=true')).offers).toContainEqual({
      domain: 64502,
      segments: [{ from: '10.2.0.1', to: '10.2.0.4', cost: 2 }],
      crossings: [{ from: '10.2.0.4', to: '10.3.0.1', cost: 10, neighbour: 64503 }],
    });
    expect(await tree(at.parent.http)).not.toHaveProperty('offers');
    const relayed = await tree(at.domains[0].http, '?offers=true');
    expect([relayed.cost, relayed.offers]).toEqual([26, undefined]);
    expect((await tree(at.console)).links).toContainEqual(['10.2.0.1', '10.2.0.2']);
    expect(JSON.stringify(await tree(`${at.console}/views/parent`, '?offers=true'))).not.toMatch(INTERIOR);
  });
});

describe.skipIf(!program)('the console', () => {
  let browser;
  beforeAll(async () => {
    browser = await launch(program);
  });
  afterAll(() => browser.close());

  const button = (page, name) => page.getByRole('button', { name, exact: true });
  const region = (page, name) => page.getByRole('region', { name, exact: true });
  const list = (page, name) => page.getByRole('list', { name, exact: true, includeHidden: true });
  const choose = async (page, name, text) => {
    await page.getByRole('combobox', { name, exact: true }).fill(text);
    await page.getByRole('listbox').getByRole('option').first().click();
  };
  /** Whatever was last found lies in the very middle. */
  const clickMiddle = (page, tip) =>
    eventually(async () => {
      const { x, y, width, height } = await page.getByRole('application').boundingBox();
      await page.mouse.move(x + width / 2, y + height / 2 + 1);
      await page.mouse.move(x + width / 2, y + height / 2);
      expect((await page.getByRole('tooltip').allTextContents()).join()).toMatch(tip);
      await page.mouse.click(x + width / 2, y + height / 2);
    });
  const computeAcross = async (page) => {
    await choose(page, 'Source', '10.1.0.1');
    await choose(page, 'Add a leaf', '10.3.0.4');
    await button(page, 'Compute').click();
    await shows(region(page, 'Result'), /Cost26/);
  };

  it('picks leaves on the map, computes, steps, compares, and repairs a service after a click on its link', async () => {
    const { page } = await visit(browser, at.console);
    await shows(page.locator('header'), /No real PCE sees this/);
    for (const name of ['a1', 'b2', 'c4']) {
      await choose(page, 'Search', name);
      await page.keyboard.press('Escape');
      await clickMiddle(page, new RegExp(`^${name}.*Click to`));
    }
    await shows(list(page, 'Picked leaves'), /^b2×c4×$/);
    const before = await pixelsOf(page, TREE);
    await button(page, 'Compute').click();
    await shows(region(page, 'Result'), /Cost26Domains3Links8.*b1 → b2/);
    await eventually(async () => expect(await pixelsOf(page, TREE)).toBeGreaterThan(before + 500));

    const captions = {
      'Domain tree': /feeds which/,
      VSPTs: /prices its ways/,
      PathSet: /1 PathSet.* 24,/,
      Grafts: /forest/,
    };
    for (const [step, caption] of Object.entries(captions)) {
      await button(page, step).click();
      await shows(region(page, 'How it was found'), caption);
    }
    await button(page, 'Compare').click();
    await shows(region(page, 'Comparison'), /Shortest paths26.*Core tree26.*Joint26/);
    await page.getByRole('button', { name: /^Joint/ }).click();
    await shows(region(page, 'How it was found'), /Summaries.*Crossings/);

    await page.getByLabel('Service name').fill('tv');
    await button(page, 'Create service').click();
    await shows(list(page, 'Services'), /^tvup.*cost 26/);
    await choose(page, 'Search', 'a2');
    await button(page, 'to a4').click();
    await page.keyboard.press('Escape');
    expect(await pixelsOf(page, DOWN)).toBe(0);
    await clickMiddle(page, /a2 – a4.*Click to fail it/);
    await shows(list(page, 'Services'), /^tvup.*1 repair.*cost 29/);
    await shows(list(page, 'Legend'), /former route/);
    await eventually(async () => expect(await pixelsOf(page, DOWN)).toBeGreaterThan(0));
    await button(page, 'Restore a2 – a4').click();
    await region(page, 'Down').waitFor({ state: 'detached' });

    await page.getByRole('button', { name: /^LSPs/ }).click();
    await shows(list(page, 'LSPs'), /tv@parent.*a1 → 2 leaves/);
    await page.getByRole('button', { name: /^Sessions/ }).click();
    await shows(list(page, 'Sessions'), /aup.*child/);
    await button(page, 'Tree').click();
    await page.getByLabel('Service name').fill('tv');
    await button(page, 'Create service').click();
    await shows(page.getByRole('alert'), /already a service "tv"/);
    await page.getByRole('button', { name: /^Services/ }).click();
    await button(page, 'Delete').click();
    await button(page, 'Really delete').click();
    await page.getByText('No services').waitFor();
  });

  it('works by keyboard alone', async () => {
    const { page } = await visit(browser, at.console);
    const { keyboard } = page;
    const tabTo = async (locator) => {
      await locator.waitFor();
      for (let presses = 0; !(await locator.evaluate((element) => element === document.activeElement)); presses++) {
        expect(presses).toBeLessThan(80);
        await keyboard.press('Tab');
      }
    };
    const press = async (name) => {
      await tabTo(button(page, name));
      await keyboard.press('Enter');
    };
    const enter = async (text) => {
      await keyboard.type(text);
      await keyboard.press('Enter');
    };
    await tabTo(page.getByRole('combobox', { name: 'Source' }));
    await enter('a1');
    await tabTo(page.getByRole('combobox', { name: 'Add a leaf' }));
    await enter('b4');
    await press('Compute');
    await shows(region(page, 'Result'), /Cost14/);
    await keyboard.press('/');
    await enter('b2');
    await press('to b4');
    await press('Fail link');
    await shows(region(page, 'Result'), /Cost17/);
    await press('Restore link');
    await shows(region(page, 'Result'), /Cost14/);
    await press('PathSet');
    await shows(region(page, 'How it was found'), /this one wins/);
    await tabTo(page.getByRole('application'));
    for (let presses = 0; presses < 30; presses++) await keyboard.press('ArrowUp');
    await eventually(async () => expect(await pixelsOf(page, TREE)).toBe(0));
    await keyboard.press('0');
    await eventually(async () => expect(await pixelsOf(page, TREE)).toBeGreaterThan(0));
  });

  it('keeps names as text, and says why a request fails', async () => {
    const { page } = await visit(browser, at.console);
    await choose(page, 'Source', 'a1');
    await choose(page, 'Add a leaf', 'onerror');
    await page.getByText('Procedure and constraints').click();
    for (const [bandwidth, alert] of [
      ['lots', /^bandwidth: /],
      ['900G', /Not reached: <img.*bandwidth/],
    ]) {
      await page.getByLabel('Bandwidth').fill(bandwidth);
      await button(page, 'Compute').click();
      await shows(page.getByRole('alert'), alert);
    }
    await page.getByLabel('Bandwidth').fill('50G');
    await button(page, 'Compute').click();
    await shows(region(page, 'Result'), /Cost32/);
    await choose(page, 'Search', 'onerror');
    for (const part of [list(page, 'Hops'), list(page, 'Picked leaves'), region(page, 'Details')])
      expect(await part.textContent()).toContain(HOSTILE);
    for (const part of [list(page, 'Legend'), page.getByLabel('View')])
      expect(await part.textContent()).toContain(HOSTILE_DOMAIN);
    expect(await page.locator('main img, body script').count()).toBe(0);
  });

  it.each([
    ['its own listener', () => at.parent.http],
    ['the lab', () => `${at.console}/#parent`],
  ])("sends the parent's view nothing interior, at %s", async (_, url) => {
    const { page, received } = await visit(browser, url());
    await computeAcross(page);
    await shows(list(page, 'Hops'), /10.2.0.1 → 10.2.0.4 hidden/);
    await page.getByLabel('Service name').fill('closed');
    await button(page, 'Create service').click();
    await shows(list(page, 'Services'), /^closedup/);
    await shows(list(page, 'Legend'), /hidden segment/);
    await button(page, 'Delete').click();
    await button(page, 'Really delete').click();
    await page.getByText('No services').waitFor();
    expect(await received()).toMatch(/"offers".*"plspId"/s);
    expect(await received()).not.toMatch(INTERIOR);
  });

  it("shows an operator its own interior and no other's, and takes the request along to the lab's view", async () => {
    const { page, received } = await visit(browser, `${at.console}/#64501`);
    await computeAcross(page);
    await shows(list(page, 'Hops'), /a1 → a2.*10.3.0.1 → 10.3.0.4 hidden/);
    expect(await received()).not.toMatch(/10\.[23]\.0\.[23]\b|"[bc][1-4]"|onerror/);
    await page.getByLabel('View').selectOption('lab');
    await shows(list(page, 'Hops'), /c2 → c4/);
  });

  it('asks for the token, keeps it out of URLs, and says when the file is broken or the PCE has gone', async () => {
    scratch.write('api.token', 'sesame');
    const config = { domain: scratch.write('own.json', domains[0]), listen: 0, tokenFile: 'api.token', workers: 0 };
    const child = startHpce(['child', scratch.write('child.json', config)]);
    onTestFinished(() => child.stop());
    const { page, urls } = await visit(browser, JSON.parse(await child.line(/"listening"/)).http);
    scratch.write('own.json', { ...domains[0], link: [] });
    await child.line(/the last good topology stands/);
    const signIn = async (token) => {
      await page.getByLabel('Token').fill(token);
      await button(page, 'Sign in').click();
    };
    await signIn('barley');
    await shows(page.getByRole('alert'), /token is wrong/);
    await signIn('sesame');
    await page.getByRole('application', { name: /5 nodes/ }).waitFor();
    expect([...urls, page.url()].join()).not.toMatch(/sesame|barley/);
    await shows(page.getByRole('alert'), /^Topology: the domain file is not used: .*did you mean "links"/);
    await child.stop();
    await shows(page.getByRole('alert').first(), /Not live/);
  });
});
