import { createPrivateKey, X509Certificate } from 'node:crypto';
import { createSecureContext } from 'node:tls';
import { type ChildTrust, defaultPceIds } from '@hpce/child';
import type { ParentTrust } from '@hpce/parent';
import { spanOf } from '@hpce/root';
import {
  addressSchema,
  asSchema,
  canonicalAddress,
  domainIdSchema,
  InputError,
  prefixSchema,
  readText,
} from '@hpce/ted';
import type { Identity, TlsSettings } from '@hpce/transport';
import { z } from 'zod';

const addresses = z.array(
  z.union([addressSchema, prefixSchema], { error: 'expected an address, or a prefix such as "10.1.0.0/16"' }),
);
/** A key that is pasted here must not come back in an error about a missing file. */
const file = z.string().refine((name) => name !== '' && !name.includes('-----'), 'expected the name of a file');

function readIdentity(text: string): Identity | undefined {
  const lower = text.toLowerCase();
  const digits = /^sha256:([\da-f:]+)$/.exec(lower)?.[1].replaceAll(':', '');
  if (digits?.length === 64) return `sha256:${digits}`;
  return canonicalAddress(text) ?? (/^[\w-]+(\.[\w-]+)*$/.test(text) ? lower : undefined);
}

export const identitySchema = z.string().transform((text, context): Identity => {
  const identity = readIdentity(text);
  if (identity) return identity;
  const message = 'expected a DNS name, an IP address, or "sha256:" and the 64 hex digits of a fingerprint';
  context.issues.push({ code: 'custom', input: text, message });
  return z.NEVER;
});

const tlsFields = {
  certFile: file,
  keyFile: file,
  caFile: file.optional(),
  optional: z.boolean().optional(),
  clients: z.array(identitySchema).optional(),
};

const memberSchema = z.strictObject({
  as: asSchema,
  prefixes: z.array(prefixSchema).min(1, 'expected a prefix; leave the list out to allow any').optional(),
  addresses: addresses.optional(),
  certificate: identitySchema.optional(),
});

function checkMembers({ value, issues }: z.core.ParsePayload<z.output<typeof memberSchema>[]>): void {
  if (issues.length > 0) return;
  const fault = (path: (string | number)[], message: string): unknown =>
    issues.push({ code: 'custom', input: undefined, path, message });
  for (const [at, { as, certificate }] of value.entries()) {
    const before = value.slice(0, at);
    if (before.some((other) => other.as === as)) fault([at, 'as'], `AS${as} is listed twice`);
    const twin = certificate && before.find((other) => other.certificate === certificate);
    if (twin) fault([at, 'certificate'], `AS${twin.as} has this certificate too`);
  }
  const spans = value
    .flatMap(({ as, prefixes = [] }, at) => prefixes.map((prefix) => ({ as, at, prefix, span: spanOf(prefix) })))
    .sort((a, b) => Number(a.span[0] - b.span[0]));
  let [widest] = spans;
  for (const next of spans) {
    if (next.as !== widest.as && next.span[0] <= widest.span[1])
      fault([next.at, 'prefixes'], `${next.prefix} overlaps ${widest.prefix} of AS${widest.as}`);
    if (next.span[1] > widest.span[1]) widest = next;
  }
}

const access = { allow: addresses.optional(), allowP2mp: addresses.optional() };

export const parentTrustFields = {
  ...access,
  domains: z.array(memberSchema).check(checkMembers).optional(),
  tls: z.strictObject(tlsFields).optional(),
};

export const childTrustFields = {
  ...access,
  operators: addresses.optional(),
  tls: z
    .strictObject({
      ...tlsFields,
      parent: identitySchema.optional(),
      peers: z.array(z.strictObject({ domain: domainIdSchema, certificate: identitySchema })).optional(),
    })
    .optional(),
};

type Written<Fields extends z.ZodRawShape> = z.output<z.ZodObject<Fields>>;
type Near = (path: string) => string;

/** The error never quotes the file, nor what OpenSSL says of it: it may hold a key. */
function parsed<Value>(path: string, expected: string, parse: (text: string) => Value): Value {
  const text = readText(path);
  try {
    return parse(text);
  } catch {
    throw new InputError(`${path}: expected ${expected}`);
  }
}

function readCertificates(path: string): X509Certificate[] {
  return parsed(path, 'certificates in PEM', (text) =>
    (text.match(/-----BEGIN CERTIFICATE-----[^-]*-----END CERTIFICATE-----/g) ?? ['']).map(
      (block) => new X509Certificate(block),
    ),
  );
}

/** `identities` are those that peers are to prove. Throws InputError. */
export function tlsOf(
  { certFile, keyFile, caFile, optional, clients = [] }: Written<typeof tlsFields>,
  identities: readonly (Identity | undefined)[],
  near: Near,
): TlsSettings {
  const named = [...clients, ...identities].filter((identity) => identity !== undefined);
  const needsCa = named.length === 0 || named.some((identity) => !identity.startsWith('sha256:'));
  if (needsCa && !caFile) throw new InputError('TLS needs a CA file, unless every peer is given by its fingerprint');
  const [certPath, keyPath] = [near(certFile), near(keyFile)];
  const chain = readCertificates(certPath);
  const privateKey = parsed(keyPath, 'a private key in PEM, without a passphrase', (text) => createPrivateKey(text));
  if (!chain[0].checkPrivateKey(privateKey)) throw new InputError(`${keyPath}: is not the key of ${certPath}`);
  const own = { cert: chain.join(''), key: `${privateKey.export({ type: 'pkcs8', format: 'pem' })}` };
  parsed(certPath, 'a certificate whose key and signature are strong enough for TLS', () => createSecureContext(own));
  return { ...own, authorities: caFile ? readCertificates(near(caFile)) : [], optional };
}

/** `near` makes a path count from the configuration's folder. Throws InputError. */
export function parentTrustOf(
  { allow, allowP2mp, domains, tls }: Written<typeof parentTrustFields>,
  near: Near,
): ParentTrust {
  const certified = domains?.find(({ certificate }) => certificate);
  if (certified && !tls) throw new InputError(`domains: the certificate of AS${certified.as} needs "tls"`);
  return {
    allow,
    allowP2mp,
    checksClaims: true,
    domains: domains?.map((member) => ({ ...member, pceIds: defaultPceIds(`${member.as}`) })),
    tls: tls && tlsOf(tls, domains?.map(({ certificate }) => certificate) ?? [], near),
    clients: tls?.clients,
  };
}

export function childTrustOf(
  { allow, allowP2mp, operators, tls }: Written<typeof childTrustFields>,
  near: Near,
): ChildTrust {
  const peerIdentities = new Map(tls?.peers?.map(({ domain, certificate }) => [domain, certificate]));
  return {
    allow,
    allowP2mp,
    operators,
    tls: tls && tlsOf(tls, [tls.parent, ...peerIdentities.values()], near),
    clients: tls?.clients,
    parentIdentity: tls?.parent,
    peerIdentities,
  };
}
