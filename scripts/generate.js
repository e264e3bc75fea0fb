// Compiles proto/*.proto into proto/generated/: each to a typed module, or those read by reflection to one descriptor.
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import protobuf from 'protobufjs';
import { pbjs } from 'protobufjs-cli';

const folder = join(import.meta.dirname, '..', 'proto');
const REFLECTED = ['exchange.proto', 'records.proto'];
const unused = ['create', 'verify', 'convert', 'delimited', 'typeurl', 'service'].map((part) => `--no-${part}`);

mkdirSync(join(folder, 'generated'), { recursive: true });
for (const file of readdirSync(folder).filter((name) => name.endsWith('.proto') && !REFLECTED.includes(name))) {
  const name = basename(file, '.proto');
  const out = join(folder, 'generated', `${name}.js`);
  const target = ['--target', 'static-module', '--wrap', 'esm', '--root', name, '--dts', '--force-number'];
  await promisify(pbjs.main)([...target, ...unused, '--null-semantics', '--out', out, join(folder, file)]);
}

const descriptor = protobuf.loadSync(REFLECTED.map((name) => join(folder, name))).toJSON();
writeFileSync(join(folder, 'generated', 'descriptor.js'), `export default ${JSON.stringify(descriptor)};\n`);
writeFileSync(
  join(folder, 'generated', 'descriptor.d.ts'),
  "declare const descriptor: import('protobufjs').INamespace;\nexport default descriptor;\n",
);
