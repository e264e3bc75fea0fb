import { readFile } from 'node:fs/promises';
import type { App } from '../app.ts';
import { HttpError } from '../errors.ts';

/** The page's bundle lies beside the program's. */
const FOLDER = new URL('console/', import.meta.url);

const FILES = {
  'index.html': 'text/html; charset=utf-8',
  'console.js': 'text/javascript; charset=utf-8',
  'console.css': 'text/css; charset=utf-8',
  'icon.svg': 'image/svg+xml',
  'countries.json': 'application/json',
};

const POLICY = [
  "default-src 'none'",
  ...['script', 'style', 'img', 'connect'].map((kind) => `${kind}-src 'self'`),
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
].join('; ');

const HEADERS = {
  'content-security-policy': POLICY,
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'no-referrer',
  'cache-control': 'no-cache',
};

/** The files are the same at every PCE and hold no data, so they need no token. */
export function consoleRoutes(app: App): void {
  for (const [file, type] of Object.entries(FILES)) {
    const path = file === 'index.html' ? '/' : `/console/${file}`;
    app.get(path, { schema: { hide: true, security: [] } }, async (_request, reply) => {
      const bytes = await readFile(new URL(file, FOLDER)).catch((error: NodeJS.ErrnoException) => {
        throw error.code === 'ENOENT' ? new HttpError(404, `this build lacks the console's ${file}`) : error;
      });
      return reply.headers(HEADERS).type(type).send(bytes);
    });
  }
}
