import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '@hpce/ted';
import { type Identity, needsRenewal, newAuthority, newServerIdentity } from './certificates.ts';
import { makeFolder, writeFile } from './files.ts';
import { accountsConfig } from './nats-config.ts';
import { nameOf, natsNames, PARENT, pceNames, type Roster } from './roster.ts';

/** From the folder of a PCE. */
export const SECRETS = {
  authority: 'secrets/ca.pem',
  password: 'secrets/nats.password',
  token: 'secrets/api.token',
  seal: 'secrets/seal.secret',
} as const;

type Owner = Roster['owner'];

function keepOrMake(file: string, owner: Owner): void {
  if (!existsSync(file)) writeFile(file, `${randomBytes(32).toString('hex')}\n`, owner);
}

function readIdentity(stem: string): Identity | undefined {
  if (!existsSync(`${stem}.pem`) || !existsSync(`${stem}.key`)) return undefined;
  return { certificate: readFileSync(`${stem}.pem`, 'utf8'), key: readFileSync(`${stem}.key`, 'utf8') };
}

function writeIdentity(stem: string, identity: Identity, owner: Owner): Identity {
  writeFile(`${stem}.key`, identity.key, owner);
  writeFile(`${stem}.pem`, identity.certificate, owner);
  return identity;
}

async function certify(folder: string, roster: Roster): Promise<string> {
  const { owner } = roster;
  const [authorityStem, serverStem] = [join(folder, 'authority', 'ca'), join(folder, 'nats', 'secrets', 'server')];
  const [kept, server] = [readIdentity(authorityStem), readIdentity(serverStem)];
  // A new authority would lock out every operator who holds the old one.
  if (server && !kept)
    throw new InputError(
      `${authorityStem}.key and .pem are needed; to start a new authority, delete ${serverStem}.pem`,
    );
  const authority = kept ?? writeIdentity(authorityStem, await newAuthority(), owner);
  const hosts = [...new Set([roster.host, ...natsNames(roster), 'localhost', '127.0.0.1'])];
  if (!server || needsRenewal(server, hosts, authority))
    writeIdentity(serverStem, await newServerIdentity(hosts, authority), owner);
  return authority.certificate;
}

function readPassword(file: string): string {
  const password = readFileSync(file, 'utf8').trim();
  if (/^[\w+/=.~-]{16,}$/.test(password)) return password;
  throw new InputError(`${file}: expected at least 16 letters and digits; delete the file to get a new password`);
}

/** The secrets that only a child's own operator may know. */
export function makeChildSecrets(folder: string, owner: Owner): void {
  for (const file of [SECRETS.token, SECRETS.seal]) keepOrMake(join(folder, file), owner);
}

/** Makes the secrets that a deployment lacks and keeps those that it has. NATS gets the users of this roster. */
export async function makeSecrets(folder: string, roster: Roster): Promise<void> {
  const { owner, members } = roster;
  const holders = ['nats', ...pceNames(roster)];
  const stores = natsNames(roster).map((name) => `data/${name}`);
  for (const path of ['authority', ...stores, ...holders.map((name) => `${name}/secrets`)])
    makeFolder(join(folder, path), owner);
  const authority = await certify(folder, roster);
  for (const name of holders) writeFile(join(folder, name, SECRETS.authority), authority, owner);
  for (const name of pceNames(roster)) keepOrMake(join(folder, name, SECRETS.password), owner);
  keepOrMake(join(folder, PARENT, SECRETS.token), owner);
  for (const member of members) if (member.slot) makeChildSecrets(join(folder, nameOf(member)), owner);
  const accounts = accountsConfig(roster, (name) => readPassword(join(folder, name, SECRETS.password)));
  writeFile(join(folder, 'nats', 'secrets', 'accounts.conf'), accounts, owner);
}

export function forgetPassword(folder: string, name: string): void {
  rmSync(join(folder, name, SECRETS.password), { force: true });
}
