import { execFileSync } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** Has openssl make `NAME.pem` and `NAME.key` in a folder. With no issuer the certificate signs itself. */
export function certify(openssl, folder, name, { issuer, names, isCa = false } = {}) {
  const [certFile, keyFile] = [join(folder, `${name}.pem`), join(folder, `${name}.key`)];
  const args = [
    ...['req', '-x509', '-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-days', '2'],
    ...['-subj', `/CN=${name}`, '-out', certFile, '-keyout', keyFile],
    ...['-addext', `basicConstraints=critical,CA:${isCa}`],
    ...(names ? ['-addext', `subjectAltName=${names}`] : []),
    ...(issuer ? ['-CA', issuer.certFile, '-CAkey', issuer.keyFile] : []),
  ];
  execFileSync(openssl, args, { stdio: 'pipe' });
  const fingerprint = `sha256:${new X509Certificate(readFileSync(certFile)).fingerprint256}`;
  return { certFile, keyFile, fingerprint };
}
