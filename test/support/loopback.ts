import { once } from 'node:events';
import { createServer } from 'node:net';
import { TestRunner } from 'vitest';
import { missing } from './outside.ts';

const REMEDY = 'They need all of 127.0.0.0/8 on the loopback interface, as on Linux; macOS has only 127.0.0.1';

async function canBind(host: string): Promise<boolean> {
  const server = createServer().listen(0, host);
  if (!(await once(server, 'listening').catch(() => undefined))) return false;
  await once(server.close(), 'close');
  return true;
}

/** PCEP tells peers apart by their address, so a test with several peers needs several loopback addresses. */
export const hasLoopbackRange: boolean = await canBind('127.9.8.7');

/** True, or false after saying that `tests` are skipped. For `describe.skipIf`, where a hook needs the addresses. */
export function findLoopbackRange(tests: string): boolean {
  if (!hasLoopbackRange) missing(tests, REMEDY);
  return hasLoopbackRange;
}

let hasSaid = false;

/** Returns an address that the running test is about to bind, or skips that test if this machine lacks the address. */
export function bindable(address: string): string {
  if (hasLoopbackRange || address === '127.0.0.1') return address;
  const test = TestRunner.getCurrentTest();
  if (!test) throw new Error(`A hook binds ${address}: guard its tests with findLoopbackRange`);
  if (!hasSaid) findLoopbackRange(`tests in ${test.file.name}`);
  hasSaid = true;
  return test.context.skip();
}
