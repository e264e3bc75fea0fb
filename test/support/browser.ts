import { type Browser, chromium, type Locator, type Page } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';
import { eventually } from './hpce.ts';

/** Without these, Chromium calls home by itself. */
const QUIET = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

export const launch = (executablePath: string): Promise<Browser> => chromium.launch({ executablePath, args: QUIET });

export interface Visit {
  readonly page: Page;
  readonly urls: readonly string[];
  /** The bodies of all answers from the API so far, but for the stream of events. */
  received(): Promise<string>;
}

/** The test fails if the page throws, breaks its policy, or asks another origin for anything. */
export async function visit(browser: Browser, url: string): Promise<Visit> {
  const page = await browser.newPage({ viewport: { width: 1200, height: 760 }, colorScheme: 'light' });
  const [urls, faults, bodies]: [string[], string[], Promise<string>[]] = [[], [], []];
  page.setDefaultTimeout(60_000);
  page.on('request', (request) => urls.push(request.url()));
  page.on('response', (response) => {
    if (/\/v1\/(?!events)/.test(response.url())) bodies.push(response.text().catch(() => ''));
  });
  page.on('pageerror', ({ message }) => faults.push(message));
  page.on('console', (message) => /Content Security|Trusted/.test(message.text()) && faults.push(message.text()));
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
    expect([...new Set(urls.map((each) => new URL(each).origin))]).toEqual([new URL(url).origin]);
  });
  await page.goto(url);
  return { page, urls, received: async () => (await Promise.all(bodies)).join('\n') };
}

export function shows(locator: Locator, text: RegExp): Promise<void> {
  return eventually(async () => expect(await locator.textContent()).toMatch(text));
}

/** How many pixels of the map's drawing have this colour. */
export function pixelsOf(page: Page, colour: readonly number[]): Promise<number> {
  return page.evaluate((wanted) => {
    const canvas = document.querySelectorAll('canvas')[1];
    const data = canvas.getContext('2d')?.getImageData(0, 0, canvas.width, canvas.height).data ?? [];
    let count = 0;
    for (let at = 0; at < data.length; at += 4) if (wanted.every((value, part) => data[at + part] === value)) count++;
    return count;
  }, colour);
}
