// Compiles each proto/*.proto to a typed module in proto/generated/.
import { mkdirSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import { pbjs } from 'protobufjs-cli';

const folder = join(import.meta.dirname, '..', 'proto');
const unused = ['create', 'verify', 'convert', 'delimited', 'typeurl', 'service'].map((part) => `--no-${part}`);

mkdirSync(join(folder, 'generated'), { recursive: true });
for (const file of readdirSync(folder).filter((name) => name.endsWith('.proto'))) {
  const name = basename(file, '.proto');
  const out = join(folder, 'generated', `${name}.js`);
  const target = ['--target', 'static-module', '--wrap', 'esm', '--root', name, '--dts', '--force-number'];
  await promisify(pbjs.main)([...target, ...unused, '--null-semantics', '--out', out, join(folder, file)]);
}
