import { error, srp } from '../support.ts';
import { casesOf, read, readAndSent } from './cases.ts';

const rp = (requestId) => ({ kind: 'rp', flags: 0, requestId, tlvs: [] });
const open = { kind: 'open', keepalive: 30, deadTimer: 120, sessionId: 1, tlvs: [] };
const cancel = { kind: 'notification', type: 1, value: 1, tlvs: [] };
const [first, second] = [error(3, 1), error(6, 3)];

export const NOTICE_CASES = [
  ...casesOf(5, [
    [
      '5440, 6.6',
      'requests, then what concerns them',
      [rp(1), rp(2), cancel, rp(3), cancel],
      readAndSent({ about: [rp(1), rp(2)], codes: [cancel] }, { about: [rp(3)] }),
    ],
    ['5440, 6.6', 'the request last, as FRR sends it', [cancel, rp(1)], read({ about: [rp(1)], codes: [cancel] })],
  ]),
  ...casesOf(6, [
    [
      '5440, 6.7',
      'a counter-proposal',
      [error(1, 4), open],
      { ...readAndSent({ about: [], codes: [error(1, 4)] }), beside: { open } },
    ],
    [
      '5440, 6.7',
      'an error of the session, then those of a request',
      [first, rp(1), first, second],
      readAndSent({ about: [], codes: [first] }, { about: [rp(1)], codes: [first, second] }),
    ],
    ['5440, 6.7', 'a request without an error', [rp(1)], read()],
    ['8231, 6.3', 'an error of an update', [srp(4), first], readAndSent({ about: [srp(4)], codes: [first] })],
    [
      '8231, 6.3',
      'each SRP last, as FRR sends it',
      [first, srp(4), second, srp(5)],
      read({ about: [srp(4)], codes: [first] }, { about: [srp(5)], codes: [second] }),
    ],
  ]),
];
