import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, sep } from 'node:path';
import { onTestFinished } from 'vitest';
import { InputError, loadDomain, loadNetwork, type Ted } from '../src/index.ts';

export const [A1, A2, A3] = ['10.1.0.1', '10.1.0.2', '10.1.0.3'];
export const [B1, B2] = ['10.2.0.1', '10.2.0.2'];

export function alpha(parts: object = {}) {
  return { domain: { name: 'alpha', as: 64500 }, nodes: [{ id: A1, name: 'Oslo' }, { id: A2 }, { id: A3 }], ...parts };
}

export function beta(parts: object = {}) {
  return { domain: { name: 'beta', as: 64501 }, nodes: [{ id: B1 }, { id: B2 }], ...parts };
}

/** A folder that lasts as long as the test. Text and bytes are written as they are, and other values as JSON. */
export function folderOf(files: Record<string, unknown>): string {
  const folder = mkdtempSync(join(tmpdir(), 'hpce-ted-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    const raw = typeof content === 'string' || Buffer.isBuffer(content);
    writeFileSync(join(folder, name), raw ? content : JSON.stringify(content, null, 2));
  }
  return folder;
}

export function fileOf(name: string, content: unknown): string {
  return join(folderOf({ [name]: content }), name);
}

/** The lines of the InputError that `action` must throw, without the temporary folder's name. */
export function problemsOf(action: () => unknown): string[] {
  try {
    action();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return error.problems.map((line) => line.replaceAll(tmpdir() + sep, '').replace(/hpce-ted-\w+[\\/]?/g, ''));
  }
  throw new Error('The input was accepted');
}

export const load = (name: string, content: unknown) => loadDomain(fileOf(name, content));
export const fileProblems = (name: string, content: unknown) => problemsOf(() => load(name, content));
export const networkProblems = (files: Record<string, unknown>) => problemsOf(() => loadNetwork(folderOf(files)));

/** What two loads of the same domain have in common. */
export function contentOf({ version: _version, ...content }: Ted) {
  return content;
}
