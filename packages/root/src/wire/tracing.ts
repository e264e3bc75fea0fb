import { createHmac, randomBytes } from 'node:crypto';
import type { OpenObject } from '@hpce/pcep';
import { currentRequest, type Describer, isRequestId, type RequestKind } from '@hpce/runtime';
import { LRUCache } from 'lru-cache';
import { type Question, questionIn, seeksParent } from './extension.ts';
import { FormatError } from './protobuf.ts';

const ASKER_KEY = randomBytes(32);
const askers = new LRUCache<string, number>({
  max: 1024,
  memoMethod: (party) => createHmac('sha256', ASKER_KEY).update(party).digest().readUInt32BE(),
});

/** The first order that a question has gives its kind. A change of state is last, since it cannot be cancelled. */
const KINDS: readonly (readonly [keyof Question, RequestKind])[] = [
  ['locate', 'locate'],
  ['vspt', 'offer'],
  ['summary', 'offer'],
  ['graft', 'graft'],
  ['graftPair', 'graft'],
  ['reverse', 'graft'],
  ['compare', 'compare'],
  ['matchSrlgs', 'compare'],
  ['announcement', 'state'],
  ['planting', 'state'],
  ['booking', 'state'],
];

/** What a question says of the request under way. A child learns that two have the same asker, but not who that is. */
export function traceFor(peerOpen: OpenObject): Pick<Question, 'requestId' | 'asker'> {
  const { id, party } = currentRequest() ?? {};
  const hasAsker = party !== undefined && seeksParent(peerOpen);
  const asker = hasAsker ? askers.memo(party) : undefined;
  return { requestId: id, asker };
}

/** Only a parent speaks for others. */
export function describerFor(localOpen: OpenObject): Describer {
  const isParent = seeksParent(localOpen);
  return ({ others }) => {
    try {
      const question = questionIn(others);
      const { requestId = '', asker, request: { leaves = [], oldLeaves = [] } = {} } = question;
      return {
        id: isRequestId(requestId) ? requestId : undefined,
        kind: KINDS.find(([order]) => question[order] !== undefined)?.[1],
        leaves: leaves.length + oldLeaves.length,
        asker: isParent ? asker : undefined,
      };
    } catch (error) {
      // It is refused when it is served.
      if (error instanceof FormatError) return {};
      throw error;
    }
  };
}
