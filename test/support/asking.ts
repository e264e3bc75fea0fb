import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { repository } from './outside.ts';

/** Runs the built command without blocking, so that it can ask PCEs that run in the test's own process. */
export function askWithCommand(...args: string[]): Promise<{ status: number; stdout: string; stderr: string }> {
  return new Promise((resolve) =>
    execFile(process.execPath, [join(repository, 'dist', 'hpce.js'), ...args], (error, stdout, stderr) =>
      resolve({ status: Number(error?.code ?? 0), stdout, stderr }),
    ),
  );
}

/** The status of a response, and the fields of its body. */
export async function answered(asking: Promise<Response>) {
  const response = await asking;
  return { status: response.status, ...(await response.json()) };
}
