import { isUtf8 } from 'node:buffer';
import { InputError, parseJson, parseYaml } from '@hpce/ted';
import type { FastifyError } from 'fastify';
import { FieldError } from '../field-error.ts';
import { NODE_FIELDS } from '../requests/names.ts';
import type { App } from './app.ts';
import { HttpError } from './errors.ts';

/** A web page can send neither to another site without asking first, and it is never given leave. */
export const BODY_TYPES = ['application/json', 'application/yaml'] as const;
const OLD_YAML_TYPES = ['application/x-yaml', 'text/yaml'];

export const MAX_BODY_BYTES = 2 ** 20;
/** YAML is parsed on the thread that keeps the sessions alive, and far more slowly than JSON. */
const MAX_YAML_BYTES = 2 ** 17;
const YAML_OPTIONS = { maxCharacters: MAX_BODY_BYTES, keepNumerals: NODE_FIELDS };

/** The parsers are those of files, whose errors read ":line:column: cause" when the file has no name. */
function parseBody(text: string, format: 'JSON' | 'YAML'): unknown {
  const excerpt = { file: '', text, firstLine: 1 };
  try {
    return (format === 'JSON' ? parseJson(excerpt) : parseYaml(excerpt, YAML_OPTIONS)).value;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const cause = error.message.replace(/^:(\d+):(\d+): (?:not valid \w+: )?(.*)/, '$3 (line $1, column $2)');
    throw new FieldError([], `the body is not valid ${format}: ${cause}`);
  }
}

function readBody(bytes: Buffer, format: 'JSON' | 'YAML'): unknown {
  if (!isUtf8(bytes) || bytes.includes(0)) throw new FieldError([], 'the body is not UTF-8 text');
  if (format === 'YAML' && bytes.length > MAX_YAML_BYTES)
    throw new HttpError(413, `the body is larger than the limit of ${MAX_YAML_BYTES} bytes for YAML; send JSON`);
  const text = new TextDecoder().decode(bytes).replace(/\r\n?/g, '\n');
  // Some clients name a type on every request, a DELETE included.
  return text.trim() === '' ? undefined : parseBody(text, format);
}

/** For fastify's own errors, by their codes. */
const FASTIFY_CAUSES: Readonly<Record<string, string>> = {
  FST_ERR_CTP_BODY_TOO_LARGE: `the body is larger than the limit of ${MAX_BODY_BYTES} bytes`,
  FST_ERR_CTP_INVALID_MEDIA_TYPE: `the Content-Type must be ${BODY_TYPES.join(' or ')}`,
};

export function reworded(error: FastifyError): Error {
  const cause = FASTIFY_CAUSES[error.code];
  return cause ? new HttpError(error.statusCode ?? 400, cause) : error;
}

export function takeBodies(app: App): void {
  const [json, yaml] = BODY_TYPES;
  app.removeAllContentTypeParsers();
  app.addContentTypeParser(json, { parseAs: 'buffer' }, async (_: unknown, bytes: Buffer) => readBody(bytes, 'JSON'));
  app.addContentTypeParser([yaml, ...OLD_YAML_TYPES], { parseAs: 'buffer' }, async (_: unknown, bytes: Buffer) =>
    readBody(bytes, 'YAML'),
  );
}
