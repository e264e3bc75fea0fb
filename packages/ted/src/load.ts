import { hash } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { checkInterfaceIds, checkMetrics, type Report, resolveReferences } from './domain-checks.ts';
import { type DomainFile, domainFileSchema, type PeeringEntry } from './domain-file.ts';
import { readSource } from './input/document.ts';
import { InputError, MAX_PROBLEMS } from './input/input-error.ts';
import { labelled, Problems, type Source } from './input/source.ts';
import { accessing, readText } from './input/text.ts';
import { validate } from './input/validate.ts';
import { closest } from './input/words.ts';
import { checkAgreement, checkIdentities, type Member, unlistedEntries } from './network-checks.ts';
import { partsOf } from './parts.ts';
import { checkSids, inventSids } from './sids.ts';
import { Ted } from './ted.ts';

export interface LoadOptions {
  /** Gives SIDs to a domain whose file has none. No real router knows them, so this is for the lab alone. */
  readonly inventSids?: boolean;
}

interface Domain {
  readonly ted: Ted;
  readonly content: DomainFile;
  readonly owners: ReadonlyMap<string, number>;
}

function reporter(problems: Problems, source: Source): Report {
  return (path, cause) => problems.add(source, path, cause);
}

const digestOf = (text: string): string => hash('sha256', text, 'base64');

function domainOf(source: Source, options: LoadOptions): Domain {
  const content = validate(source, domainFileSchema);
  const problems = new Problems();
  const report = reporter(problems, source);
  const owners = resolveReferences(content, report);
  checkMetrics(content, report);
  if (options.inventSids) inventSids(content, report);
  checkSids(content, report);
  problems.throwIfAny();
  const ted = new Ted({ ...partsOf(content, owners), digest: source.text && digestOf(source.text) });
  checkInterfaceIds(ted, report);
  problems.throwIfAny();
  return { ted, content, owners };
}

function withPeerings({ ted, content, owners }: Domain, more: readonly PeeringEntry[] = []): Ted {
  return more.length === 0 ? ted : new Ted(partsOf({ ...content, peerings: [...content.peerings, ...more] }, owners));
}

/** The schema reads numbers from text too, and so can tell the name 007 from 7, and the area 49.0000 from 49. */
export function readDomainSource(file: string): Source {
  return readSource(file, { keepNumerals: true });
}

/** A domain from a value shaped like a domain file. Errors start with `label`. */
export function parseDomain(value: unknown, label: string, options: LoadOptions = {}): Ted {
  return domainOf(labelled(value, label), options).ted;
}

export function loadDomain(path: string, options: LoadOptions = {}): Ted {
  return domainOf(readDomainSource(path), options).ted;
}

/** Whether the file still says what it said when a Ted with this digest was loaded. Throws InputError. */
export function isUnchanged(path: string, digest: string | undefined): boolean {
  return digest !== undefined && digestOf(readText(path)) === digest;
}

export function isDomainFileName(name: string): boolean {
  return /^[^.].*\.(json|ya?ml)$/i.test(name);
}

function domainFilesIn(folder: string): string[] {
  const names = accessing(folder, () => readdirSync(folder)).filter(isDomainFileName);
  if (names.length === 0) throw new InputError(`${folder}: holds no domain files (.json, .yaml or .yml)`);
  return names.sort().map((name) => join(folder, name));
}

/** One line serves better than a list of the fields that some other kind of file lacks. */
function refuseStranger(file: string, { value }: Source): void {
  const fields = Object.keys(domainFileSchema.shape);
  const keys = typeof value === 'object' && value !== null && !Array.isArray(value) ? Object.keys(value) : [];
  if (keys.some((key) => closest(key, fields))) return;
  throw new InputError(
    `${file}: is not a domain file, since it has no "domain" and no "nodes"; move it out of the folder`,
  );
}

/** Goes on past a broken file, to report the others' problems with it. */
function loadMembers(
  files: readonly string[],
  read: (file: string) => Source,
  problems: Problems,
  options: LoadOptions,
): (Member & Domain)[] {
  const members: (Member & Domain)[] = [];
  const faults: string[] = [];
  for (const file of files) {
    try {
      const source = read(file);
      refuseStranger(file, source);
      members.push({ file, ...domainOf(source, options), report: reporter(problems, source) });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (faults.push(...error.problems) > MAX_PROBLEMS) break;
    }
  }
  if (faults.length > 0) throw new InputError(faults);
  return members;
}

/**
 * The domain files of a folder, in the order of their names, checked against each other. Where only one side lists a
 * peering, the other gets it as inbound-only.
 */
export function loadNetwork(folder: string, options: LoadOptions = {}): Ted[] {
  return networkOf(domainFilesIn(folder), readDomainSource, options);
}

/** The same for files that `read` gives, which need not be on disk yet. */
export function networkOf(files: readonly string[], read: (file: string) => Source, options: LoadOptions = {}): Ted[] {
  const problems = new Problems();
  const members = loadMembers(files, read, problems, options);
  checkIdentities(members);
  problems.throwIfAny();
  checkAgreement(members);
  problems.throwIfAny();
  const entries = unlistedEntries(members.map(({ ted }) => ted));
  return members.map((member) => withPeerings(member, entries.get(member.ted.id)));
}
