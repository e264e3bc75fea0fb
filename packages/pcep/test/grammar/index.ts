import * as pcep from '../../src/index.ts';
import { COMPUTATION_CASES } from './computation.ts';
import { NOTICE_CASES } from './notices.ts';
import { STATEFUL_CASES } from './stateful.ts';

export const PARSERS = {
  3: pcep.parseRequests,
  4: pcep.parseResponses,
  5: pcep.parseNotifications,
  6: pcep.parseErrors,
  8: pcep.parseMonitoringRequest,
  9: pcep.parseMonitoringReply,
  10: pcep.parseReports,
  11: pcep.parseUpdates,
  12: pcep.parseInitiations,
};

/**
 * A case has a `clause`, a `rule`, a message `type` and its `objects`. It expects `items`, each a part of the parsed value;
 * `faults`, each "type/value", the echoed id and "closes"; and `beside`, for the parser's other fields.
 * `sent` says that the builder gives these very objects back.
 */
export const GRAMMAR_CASES = [...COMPUTATION_CASES, ...STATEFUL_CASES, ...NOTICE_CASES];

export const GRAMMAR_MESSAGES = GRAMMAR_CASES.map(({ type, objects }) => ({ type, objects }));
