import { existsSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { API_PORT, type ApiOptions, isLoopback, isToken } from '@hpce/api';
import type { ChildTrust } from '@hpce/child';
import type { ParentTrust } from '@hpce/parent';
import { PCEP_PORT } from '@hpce/pcep';
import { busNameOf, PARENT_NAME } from '@hpce/root';
import { closest, InputError, loadDomain, readSource, readText, type Ted, validate, withEnvironment } from '@hpce/ted';
import { BusError, checkNatsServers, type NatsOptions, Seal, SealError } from '@hpce/transport';
import type { z } from 'zod';
import { LOOPBACK_HOST } from '../endpoint.ts';
import type { BgpLsOptions } from '../feeds/bgp-ls-stream.ts';
import { ASIDE_BYTES } from '../feeds/sources.ts';
import {
  type ChildConfig,
  type CommonConfig,
  childSchema,
  type NatsConfig,
  type ParentConfig,
  parentSchema,
} from './schema.ts';
import { childTrustOf, parentTrustOf } from './trust.ts';

export interface NatsAccess extends Pick<NatsOptions, 'user' | 'password' | 'ca'> {
  readonly servers: readonly string[];
}

/** A configuration, with every file that it names read and checked. */
export interface Settings<Config extends CommonConfig = CommonConfig> {
  readonly config: Config;
  /** On the bus. */
  readonly name: string;
  readonly api?: ApiOptions;
  readonly nats?: NatsAccess;
  readonly store?: NatsAccess;
  readonly secret?: string;
}

export interface ParentSettings extends Settings<ParentConfig> {
  readonly trust: ParentTrust;
}

export interface ChildSettings extends Settings<ChildConfig> {
  readonly ted: Ted;
  readonly domainFile: string;
  readonly bgpLs?: BgpLsOptions;
  readonly trust: ChildTrust;
}

type Near = (path: string) => string;

/** Paths in a file count from its folder. */
const nearTo =
  (file: string): Near =>
  (path) =>
    resolve(dirname(file), path);

function readConfig<Schema extends z.ZodObject>(file: string, schema: Schema): z.output<Schema> {
  return validate(withEnvironment(readSource(file), Object.keys(schema.shape), process.env), schema);
}

/** Makes an input error of what the transport refuses. */
function blaming(place: string, check: () => unknown): void {
  try {
    check();
  } catch (error) {
    throw error instanceof BusError || error instanceof SealError
      ? new InputError(`${place}: ${error.message}`)
      : error;
  }
}

/** The secret itself may have been written in place of its file's name, so the error gives only the field. */
function readSecret(file: string, field: string): string {
  if (!existsSync(file))
    throw new InputError(`${field}: names no file that exists; "hpce secrets DIR" makes those of a deployment`);
  return readText(file).trim();
}

function readToken(file: string, field: string): string {
  const token = readSecret(file, field);
  if (isToken(token)) return token;
  throw new InputError(`${file}: expected a token: one line of printable ASCII, without spaces`);
}

/** A child that is admitted again gets a new password. While the file cannot be used, the last one stands. */
function followPassword(file: string, field: string): () => string {
  let password = readToken(file, field);
  return () => {
    try {
      password = readToken(file, field);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
    return password;
  };
}

function readCertificates(file: string): string {
  const text = readText(file);
  if (text.includes('-----BEGIN CERTIFICATE-----')) return text;
  throw new InputError(`${file}: expected a certificate in PEM form`);
}

/** PCEs that share a host have their own PCEP address or port, and by default their APIs must not collide either. */
function apiOf({ http, listen, tokenFile }: CommonConfig, near: Near): ApiOptions | undefined {
  if (http === false) return undefined;
  const endpoint = http ?? {
    host: isLoopback(listen.host) ? listen.host : LOOPBACK_HOST,
    port: listen.port === PCEP_PORT ? API_PORT : 0,
  };
  return { endpoint, token: tokenFile && readToken(near(tokenFile), 'tokenFile') };
}

function commonSettings(file: string, config: CommonConfig): Pick<Settings, 'api' | 'nats' | 'store'> {
  const near = nearTo(file);
  const accessOf = (field: string, { servers, user, passwordFile, caFile }: NatsConfig): NatsAccess => {
    blaming(`${file}: ${field}`, () => checkNatsServers(servers));
    return {
      servers,
      user,
      password: passwordFile && followPassword(near(passwordFile), `${field}.passwordFile`),
      ca: caFile && readCertificates(near(caFile)),
    };
  };
  return {
    api: apiOf(config, near),
    nats: config.nats && accessOf('nats', config.nats),
    store: config.store && accessOf('store', config.store),
  };
}

export function readParentSettings(file: string): ParentSettings {
  const config = readConfig(file, parentSchema);
  return { config, name: PARENT_NAME, ...commonSettings(file, config), trust: parentTrustOf(config, nearTo(file)) };
}

/** To load a large file here would stop the sessions for seconds, and the feed follows it anyway. */
function tedOf(domainFile: string, before: ChildSettings | undefined): Ted {
  const isFollowed = before?.domainFile === domainFile;
  const bytes = isFollowed ? (statSync(domainFile, { throwIfNoEntry: false })?.size ?? 0) : 0;
  return before && bytes >= ASIDE_BYTES ? before.ted : loadDomain(domainFile);
}

export function readChildSettings(file: string, before?: ChildSettings): ChildSettings {
  const config = readConfig(file, childSchema);
  const near = nearTo(file);
  const common = commonSettings(file, config);
  const domainFile = near(config.domain);
  const ted = tedOf(domainFile, before);
  const { bgpLs } = config;
  const secretFile = config.secretFile && near(config.secretFile);
  const secret = secretFile && readSecret(secretFile, 'secretFile');
  if (secret !== undefined) blaming(`${secretFile}`, () => new Seal(secret, 'store'));
  return {
    config,
    name: busNameOf(ted.id),
    ...common,
    api: common.api && { ...common.api, teds: [ted] },
    secret,
    ted,
    domainFile,
    bgpLs: bgpLs && { ...bgpLs, ca: bgpLs.caFile && readCertificates(near(bgpLs.caFile)) },
    trust: childTrustOf(config, near),
  };
}

/** A child's is the one that names a domain file, even if it mistypes the field. */
export function readSettings(file: string): ParentSettings | ChildSettings {
  const { value } = readSource(file);
  const isChilds = Object.entries(value ?? {}).some(
    ([field, given]) =>
      field === 'domain' || (typeof given === 'string' && closest(field, ['domain']) && field !== 'domains'),
  );
  return isChilds || process.env.HPCE_DOMAIN ? readChildSettings(file) : readParentSettings(file);
}
