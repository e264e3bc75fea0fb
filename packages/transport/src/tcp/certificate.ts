import { X509Certificate } from 'node:crypto';
import { isIP } from 'node:net';
import type { DetailedPeerCertificate, TLSSocket } from 'node:tls';
import type { Session } from '../session.ts';

/** A speaker's side of PCEPS (RFC 8253). */
export interface TlsSettings {
  /** In PEM, with any intermediates after it. */
  readonly cert: string;
  readonly key: string;
  /** The only CAs that count. The system's never do. */
  readonly authorities: readonly X509Certificate[];
  /** Sessions without TLS are allowed too. */
  readonly optional?: boolean;
}

/** A DNS name or an IP address that a CA vouches for, or `sha256:` and a fingerprint in lower-case hex. */
export type Identity = string;

const FINGERPRINT = 'sha256:';

/** From the peer's own certificate upwards, as far as each is signed by the next. */
function chainOf(presented: DetailedPeerCertificate): X509Certificate[] {
  const chain = [new X509Certificate(presented.raw)];
  for (let at = presented.issuerCertificate; at?.raw; at = at.issuerCertificate) {
    const issuer = new X509Certificate(at.raw);
    if (chain.some(({ raw }) => raw.equals(issuer.raw)) || !chain.at(-1)?.verify(issuer.publicKey)) break;
    chain.push(issuer);
  }
  return chain;
}

/** What a peer presented in the handshake. It can be judged again when the settings change. */
export class PeerCertificate {
  readonly fingerprint: Identity;
  /** For the log (RFC 8253, 3.5 and 8.1). */
  readonly details: Readonly<Record<string, unknown>>;
  readonly #chain: readonly X509Certificate[];
  /** Why the validation of RFC 5280 failed in the handshake, if it did. */
  readonly #invalidity: string | undefined;

  /** Undefined if the peer presented none. */
  static of(socket: TLSSocket): PeerCertificate | undefined {
    const presented = socket.getPeerCertificate(true);
    return presented?.raw ? new PeerCertificate(socket, chainOf(presented)) : undefined;
  }

  private constructor(socket: TLSSocket, chain: readonly X509Certificate[]) {
    const [{ fingerprint256, subject, issuer, subjectAltName, keyUsage }] = chain;
    this.#chain = chain;
    this.#invalidity = socket.authorized ? undefined : `${socket.authorizationError}`;
    this.fingerprint = FINGERPRINT + fingerprint256.replaceAll(':', '').toLowerCase();
    const channel = { version: socket.getProtocol(), cipher: socket.getCipher().standardName };
    this.details = { ...channel, fingerprint: this.fingerprint, subject, issuer, subjectAltName, keyUsage };
  }

  /** Why it does not prove the identity, or with none why no CA vouches for it (RFC 8253, 3.4). */
  fault({ authorities }: TlsSettings, identity?: Identity): string | undefined {
    if (identity?.startsWith(FINGERPRINT))
      return identity === this.fingerprint ? undefined : `its certificate is ${this.fingerprint}, not ${identity}`;
    if (this.#invalidity) return `its certificate is not valid (${this.#invalidity})`;
    if (!authorities.some(({ publicKey }) => this.#chain.some((link) => link.verify(publicKey))))
      return 'its certificate is not from a trusted CA';
    return identity === undefined || this.#names(identity) ? undefined : `its certificate does not name ${identity}`;
  }

  /** The common name counts only where there is no alternative name of the kind. */
  #names(name: string): boolean {
    const [own] = this.#chain;
    if (!isIP(name)) return own.checkHost(name, { subject: 'default', wildcards: false }) !== undefined;
    if (own.subjectAltName?.includes('IP Address:')) return own.checkIP(name) !== undefined;
    return own.subject?.split('\n').includes(`CN=${name}`) ?? false;
  }
}

/** Who is at the other end of a TCP connection. */
export interface Caller {
  readonly address: string;
  readonly certificate?: PeerCertificate;
}

export function proves({ certificate }: Caller, tls: TlsSettings | undefined, identity?: Identity): boolean {
  return certificate !== undefined && tls !== undefined && certificate.fault(tls, identity) === undefined;
}

/** Why a caller is not one of `clients`, or without a list has no certificate from a CA. */
export function clientFault(
  caller: Caller,
  tls: TlsSettings | undefined,
  clients: readonly Identity[] | undefined,
): string | undefined {
  const { certificate } = caller;
  if (!tls || !certificate) return undefined;
  if (!clients) return certificate.fault(tls);
  if (clients.some((identity) => proves(caller, tls, identity))) return undefined;
  return `its certificate, ${certificate.fingerprint}, is not that of a listed client`;
}

const certificates = new WeakMap<Session, PeerCertificate>();

export function noteCertificate(session: Session, certificate: PeerCertificate | undefined): void {
  if (certificate) certificates.set(session, certificate);
}

export function callerOf(session: Session): Caller {
  return { address: session.peer, certificate: certificates.get(session) };
}
