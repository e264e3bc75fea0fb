import { createECDH, createHmac, type ECDH } from 'node:crypto';
import { NoPathError, type SrlgOrder, type SrlgReply } from '@hpce/root';
import { obtain, unique } from '@hpce/runtime';

const CURVE = 'prime256v1';
const MARK_CHARACTERS = 16;
const MOST_SECRETS = 1024;

/**
 * Lets a root find the SRLG numbers that two domains have in common without seeing the others. The two agree on a
 * secret by Diffie-Hellman, and each marks its numbers with it.
 */
export class SrlgMarks {
  /** By the other domain's public key. */
  readonly #secrets = new Map<string, Buffer>();
  #keyPair: ECDH | undefined;

  /** `carried` holds the SRLGs of each of the order's routes. */
  reply({ peers, matched }: SrlgOrder, carried: readonly (readonly number[])[]): SrlgReply {
    const own = unique(carried.flat());
    if (own.length === 0) return { marks: [], common: carried };
    const marks = new Map(peers.flatMap((peer) => this.#marks(peer, own)));
    const common = new Set(matched.map((mark) => marks.get(mark)));
    return {
      publicKey: this.#keys().getPublicKey('base64'),
      marks: [...marks.keys()].sort(),
      common: carried.map((srlgs) => unique(srlgs.filter((srlg) => common.has(srlg))).sort((a, b) => a - b)),
    };
  }

  #marks(peer: string, srlgs: readonly number[]): [mark: string, srlg: number][] {
    const secret = this.#secretWith(peer);
    const markOf = (srlg: number): string => createHmac('sha256', secret).update(`${srlg}`).digest('base64');
    return srlgs.map((srlg) => [markOf(srlg).slice(0, MARK_CHARACTERS), srlg]);
  }

  #secretWith(peer: string): Buffer {
    if (this.#secrets.size > MOST_SECRETS) this.#secrets.clear();
    try {
      return obtain(this.#secrets, peer, () => this.#keys().computeSecret(peer, 'base64'));
    } catch {
      throw new NoPathError('no-resources', `a key for comparing SRLGs is no point of ${CURVE}`);
    }
  }

  #keys(): ECDH {
    if (!this.#keyPair) {
      this.#keyPair = createECDH(CURVE);
      this.#keyPair.generateKeys();
    }
    return this.#keyPair;
  }
}
