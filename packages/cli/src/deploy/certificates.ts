import { createPrivateKey, generateKeyPairSync, webcrypto, X509Certificate } from 'node:crypto';
import { isIP } from 'node:net';
import type * as X509 from '@peculiar/x509';

const ALGORITHM = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
const DAY_MS = 86_400_000;
const AUTHORITY_DAYS = 3650;
const SERVER_DAYS = 730;
const RENEW_DAYS = 90;

/** Both in PEM. */
export interface Identity {
  readonly certificate: string;
  readonly key: string;
}

/** Loaded late, since no other command needs it. The library needs the polyfill first. */
async function library(): Promise<typeof X509> {
  await import('reflect-metadata');
  return import('@peculiar/x509');
}

function signingKeyOf(pem: string): Promise<webcrypto.CryptoKey> {
  const der = createPrivateKey(pem).export({ type: 'pkcs8', format: 'der' });
  return webcrypto.subtle.importKey('pkcs8', der, ALGORITHM, false, ['sign']);
}

async function issue(subject: string, days: number, extensions: X509.Extension[], by?: Identity): Promise<Identity> {
  const x509 = await library();
  const pair = generateKeyPairSync('ec', { namedCurve: ALGORITHM.namedCurve });
  const key = pair.privateKey.export({ type: 'pkcs8', format: 'pem' }).toString();
  const publicKey = new x509.PublicKey(pair.publicKey.export({ type: 'spki', format: 'der' }));
  const issuer = by && new x509.X509Certificate(by.certificate);
  const certificate = await x509.X509CertificateGenerator.create({
    subject,
    issuer: issuer?.subject ?? subject,
    // Another machine's clock may be behind.
    notBefore: new Date(Date.now() - DAY_MS),
    notAfter: new Date(Date.now() + days * DAY_MS),
    publicKey,
    signingKey: await signingKeyOf(by?.key ?? key),
    signingAlgorithm: ALGORITHM,
    extensions: [
      ...extensions,
      await x509.SubjectKeyIdentifierExtension.create(publicKey),
      await x509.AuthorityKeyIdentifierExtension.create(issuer?.publicKey ?? publicKey),
    ],
  });
  return { certificate: `${certificate.toString('pem')}\n`, key };
}

export async function newAuthority(): Promise<Identity> {
  const x509 = await library();
  return issue('CN=hpce bus authority', AUTHORITY_DAYS, [
    new x509.BasicConstraintsExtension(true, 0, true),
    new x509.KeyUsagesExtension(x509.KeyUsageFlags.keyCertSign, true),
  ]);
}

/** The servers of a cluster also show it to each other, as clients. */
export async function newServerIdentity(hosts: readonly string[], authority: Identity): Promise<Identity> {
  const x509 = await library();
  const extensions = [
    new x509.BasicConstraintsExtension(false, undefined, true),
    new x509.KeyUsagesExtension(x509.KeyUsageFlags.digitalSignature, true),
    new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.serverAuth, x509.ExtendedKeyUsage.clientAuth]),
    new x509.SubjectAlternativeNameExtension(hosts.map((value) => ({ type: isIP(value) ? 'ip' : 'dns', value }))),
  ];
  return issue('CN=hpce bus', SERVER_DAYS, extensions, authority);
}

export function needsRenewal({ certificate, key }: Identity, hosts: readonly string[], authority: Identity): boolean {
  const server = new X509Certificate(certificate);
  return (
    Date.parse(server.validTo) < Date.now() + RENEW_DAYS * DAY_MS ||
    !server.verify(new X509Certificate(authority.certificate).publicKey) ||
    !server.checkPrivateKey(createPrivateKey(key)) ||
    !hosts.every((host) => (isIP(host) ? server.checkIP(host) : server.checkHost(host)))
  );
}
