import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { checkInterfaceIds, type Report, resolveReferences } from './domain-checks.ts';
import { domainFileSchema } from './domain-file.ts';
import { readSource } from './input/document.ts';
import { InputError, MAX_PROBLEMS } from './input/input-error.ts';
import { labelled, Problems, type Source } from './input/source.ts';
import { accessing } from './input/text.ts';
import { validate } from './input/validate.ts';
import { checkAgreement, checkIdentities, type Member } from './network-checks.ts';
import { Ted } from './ted.ts';

function reporter(problems: Problems, source: Source): Report {
  return (path, cause) => problems.add(source, path, cause);
}

function tedOf(source: Source): Ted {
  const file = validate(source, domainFileSchema);
  const problems = new Problems();
  const owners = resolveReferences(file, reporter(problems, source));
  problems.throwIfAny();
  const ted = new Ted(file, owners);
  checkInterfaceIds(ted, reporter(problems, source));
  problems.throwIfAny();
  return ted;
}

/** A domain from a value shaped like a domain file. Errors start with `label`. */
export function parseDomain(value: unknown, label: string): Ted {
  return tedOf(labelled(value, label));
}

export function loadDomain(path: string): Ted {
  return tedOf(readSource(path));
}

function domainFilesIn(folder: string): string[] {
  const names = accessing(folder, () => readdirSync(folder)).filter((name) => /^[^.].*\.(json|ya?ml)$/i.test(name));
  if (names.length === 0) throw new InputError(`${folder}: holds no domain files (.json, .yaml or .yml)`);
  return names.sort().map((name) => join(folder, name));
}

/** Goes on past a broken file, to report the others' problems with it. */
function loadMembers(folder: string, problems: Problems): Member[] {
  const members: Member[] = [];
  const faults: string[] = [];
  for (const file of domainFilesIn(folder)) {
    try {
      const source = readSource(file);
      members.push({ file, ted: tedOf(source), report: reporter(problems, source) });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (faults.push(...error.problems) > MAX_PROBLEMS) break;
    }
  }
  if (faults.length > 0) throw new InputError(faults);
  return members;
}

/** The domain files of a folder, in the order of their names, checked against each other. */
export function loadNetwork(folder: string): Ted[] {
  const problems = new Problems();
  const members = loadMembers(folder, problems);
  checkIdentities(members);
  problems.throwIfAny();
  checkAgreement(members);
  problems.throwIfAny();
  return members.map(({ ted }) => ted);
}
