import { createCipheriv, createDecipheriv, createSecretKey, hkdfSync, type KeyObject, randomBytes } from 'node:crypto';
import { SealError } from '../errors.ts';

// A sealed value is the format byte, the nonce, the ciphertext and the tag.
const FORMAT = 1;
const CIPHER = 'aes-256-gcm';
const NONCE_BYTES = 12;
const TAG_BYTES = 16;
const MIN_SECRET_BYTES = 16;

/** Encrypts values, each bound to its name. The secret should be random: HKDF does not slow down guessing. */
export class Seal {
  readonly #key: KeyObject;

  constructor(secret: string | Uint8Array, purpose: 'store' | 'jobs') {
    if (Buffer.byteLength(secret) < MIN_SECRET_BYTES)
      throw new SealError(`The secret must have at least ${MIN_SECRET_BYTES} bytes`);
    this.#key = createSecretKey(new Uint8Array(hkdfSync('sha256', secret, '', `hpce sealed ${purpose}`, 32)));
  }

  close(name: string, value: Uint8Array): Uint8Array {
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv(CIPHER, this.#key, nonce).setAAD(Buffer.from(name));
    return Buffer.concat([Uint8Array.of(FORMAT), nonce, cipher.update(value), cipher.final(), cipher.getAuthTag()]);
  }

  open(name: string, value: Uint8Array): Uint8Array {
    const start = 1 + NONCE_BYTES;
    if (value[0] !== FORMAT || value.length < start + TAG_BYTES)
      throw new SealError(`Record ${name} is not sealed, or is sealed in an unknown format`);
    const decipher = createDecipheriv(CIPHER, this.#key, value.subarray(1, start), { authTagLength: TAG_BYTES });
    decipher.setAAD(Buffer.from(name)).setAuthTag(value.subarray(-TAG_BYTES));
    const plain = decipher.update(value.subarray(start, -TAG_BYTES));
    try {
      decipher.final();
    } catch {
      throw new SealError(`Record ${name} does not open: it was sealed with another secret, or has been altered`);
    }
    return new Uint8Array(plain);
  }
}
