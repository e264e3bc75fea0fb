// Writes the library's types to dist/types: those of its entry, and of each file that they lead to.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import ts from 'typescript';

const repository = join(import.meta.dirname, '..');
const packages = join(repository, 'packages');
const entry = join(packages, 'cli', 'src', 'library.ts');

/** Only the codec's types are public. Leaving the other workspaces unread also keeps this quick. */
function sourceOf(specifier, importer) {
  if (specifier === '@hpce/pcep') return join(packages, 'pcep', 'src', 'index.ts');
  return specifier.startsWith('.') ? resolve(dirname(importer), specifier) : undefined;
}

const options = {
  target: ts.ScriptTarget.ES2023,
  module: ts.ModuleKind.ESNext,
  lib: ['lib.es2023.d.ts'],
  types: [],
  strict: true,
  noCheck: true,
  declaration: true,
  emitDeclarationOnly: true,
  allowImportingTsExtensions: true,
};
const host = ts.createCompilerHost(options);
host.resolveModuleNameLiterals = (literals, importer) =>
  literals.map(({ text }) => {
    const resolvedFileName = sourceOf(text, importer);
    return {
      resolvedModule: resolvedFileName && { resolvedFileName, extension: '.ts', resolvedUsingTsExtension: true },
    };
  });
const program = ts.createProgram([entry], options, host);

const wanted = new Set([entry]);
for (const file of wanted) {
  const relink = (_, lead, specifier) => {
    const source = sourceOf(specifier, file);
    if (!source) throw new Error(`The public types of ${file} must not refer to ${specifier}`);
    wanted.add(source);
    return `${lead}'./${relative(dirname(file), source).replaceAll('\\', '/').replace(/\.ts$/, '.js')}'`;
  };
  const target = join(repository, 'dist', 'types', relative(packages, file).replace(/\.ts$/, '.d.ts'));
  const { emitSkipped } = program.emit(program.getSourceFile(file), (_, text) => {
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(target, text.replace(/( from |import\()['"]([^'"\s]+)['"](?=[;)])/g, relink));
  });
  if (emitSkipped) throw new Error(`Cannot declare the types of ${file}`);
}
