import { clause } from './bench.ts';
import { monitoring, request } from './objects.ts';

const asks = (objects, line) => ({ sync: [], send: [8, objects], gets: [line] });
const pce = (address) => ({ kind: 'pce-id', address });

export const MONITORING = [
  clause('5886, 3.1', 'a request needs the MONITORING object', asks(monitoring('L').slice(1), 'error 6/4')),
  clause(
    '5886, 4.1',
    'a live PCE names itself, and ignores the I flag',
    asks(monitoring('LGI', 42), 'monitored: monitoring 42 pce'),
  ),
  clause(
    '5886, 4.1',
    'with no times to give, the answer is incomplete',
    asks(monitoring('GP'), 'monitored: monitoring 1 incomplete pce times'),
  ),
  clause(
    '5886, 4.4',
    'a general request gets the times of earlier requests',
    { sync: [], ask: [request(1, 'A>D')], gets: ['reply 1: A B D'] },
    { send: [8, monitoring('GP')], gets: ['monitored: monitoring 1 pce times'] },
  ),
  clause(
    '5886, 4.4',
    'a specific request gets its time, and no path',
    asks([...monitoring('P'), ...request(1, 'A>D')], 'monitored request: monitoring 1 pce times'),
  ),
  clause('5886, 4.4', 'a PCReq gets its time with its path', {
    sync: [],
    ask: [monitoring('P'), request(1, 'A>D')],
    gets: ['reply 1: A B D monitoring 1 pce times'],
  }),
  clause(
    '5886, 4.5',
    'OVERLOAD is absent while the PCE keeps up',
    asks(monitoring('GC'), 'monitored: monitoring 1 pce'),
  ),
  clause(
    '5886, 6',
    'the answer for a chain is incomplete',
    asks([...monitoring('LG'), pce('192.0.2.1'), pce('192.0.2.2')], 'monitored: monitoring 1 incomplete pce'),
  ),
];
