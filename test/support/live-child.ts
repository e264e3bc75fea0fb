import { expect, onTestFinished } from 'vitest';
import { eventually, startHpce } from './hpce.ts';

let count = 0;

/** A real child on free ports, which ends with the test. */
export async function liveChild(scratch, config) {
  const file = scratch.write(`child-${count++}.json`, {
    listen: '127.0.0.1:0',
    http: '127.0.0.1:0',
    workers: 0,
    ...config,
  });
  const running = startHpce(['child', file]);
  onTestFinished(() => running.stop('SIGKILL'));
  const { http } = JSON.parse(await running.line(/"started"/));
  const call = async (path, body) => {
    const post = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
    const response = await fetch(http + path, body && post);
    return { status: response.status, ...(response.status === 204 ? {} : await response.json()) };
  };
  const cost = async (source, destination, more) => (await call('/v1/paths', { source, destination, ...more })).cost;
  const said = (words) => running.output().split(words).length - 1;
  return {
    ...running,
    call,
    cost,
    said,
    warnings: async () => (await call('/v1/topology/warnings')).items.map(({ message }) => message),
    pcep: async () => JSON.parse(await running.line(/"listening"/)).pcep,
    costs: (wanted, ...ends) => eventually(async () => expect(await cost(...ends)).toBe(wanted)),
    says: (words, times = 1) => eventually(() => expect(said(words), running.output()).toBeGreaterThanOrEqual(times)),
  };
}
