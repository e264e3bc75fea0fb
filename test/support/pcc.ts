import { encodeMessage, expandTree, MessageType, parseResponses, Reassembler, RpFlag } from '@hpce/pcep';
import { dialTcp } from '@hpce/transport';
import { eventually } from './hpce.ts';
import { bindable, hasLoopbackRange } from './loopback.ts';

let lastHost = 1;
const dialled = new Set();

/** On a machine with one loopback address, only a PCE's first peer can have it. A test with a second one is skipped. */
function nextAddress(pce) {
  if (hasLoopbackRange || dialled.has(pce)) return `127.9.${lastHost >> 8}.${lastHost++ & 255}`;
  dialled.add(pce);
  return '127.0.0.1';
}

/** A router that sends the objects which a test gives it. Each has a loopback address of its own. */
export async function connectPcc(address, { from = nextAddress(address), ...options } = {}) {
  const [host, port] = address.split(':');
  const session = await dialTcp({ host, port: Number(port), localAddress: bindable(from), ...options });
  const reassembler = new Reassembler();
  const fragments = [];
  const inbox = [];
  session.onMessage((fragment) => {
    fragments.push(encodeMessage(fragment));
    const { message } = reassembler.push(fragment, 0);
    if (message) inbox.push(message);
  });
  const next = (type) =>
    eventually(() => {
      const at = inbox.findIndex((message) => type === undefined || message.type === type);
      if (at < 0) throw new Error(`No message of type ${type} came, only ${JSON.stringify(inbox)}`);
      return inbox.splice(at, 1)[0];
    });
  const exchange = (objects, type = MessageType.PCReq) => {
    session.send({ type, objects });
    return next();
  };
  return {
    session,
    fragments,
    inbox,
    next,
    exchange,
    ask: async (objects) => parseResponses(await exchange(objects)).items[0],
    close: () => session.close(),
  };
}

export const rp = (flags = 0, requestId = 1, tlvs = []) => ({
  kind: 'rp',
  flags,
  requestId,
  tlvs,
  processingRule: true,
});

export const ends = (source, destination) => ({ kind: 'end-points', source, destination, processingRule: true });

export const leaves = (source, destinations, leafType = 1) => ({
  kind: 'p2mp-end-points',
  leafType,
  source,
  destinations,
  processingRule: true,
});

export const metric = (metricType, flags, value = 0) => ({
  kind: 'metric',
  metricType,
  flags,
  value,
  processingRule: true,
});

export const TREE = RpFlag.P2mp | RpFlag.Compressed;

/** Each path of a response as addresses, with "key" for a path key. */
export function pathsOf(response) {
  const paths =
    response.kind === 'p2p'
      ? response.paths.map(({ ero }) => ero.subobjects)
      : expandTree(response.groups.flatMap(({ routes }) => routes));
  return paths.map((hops) =>
    hops.map((hop) => hop.address ?? (hop.kind === 'path-key' ? 'key' : (hop.as ?? hop.kind))),
  );
}

/** "type/value" of a PCErr. */
export function errorOf({ type, objects }) {
  const error = objects.find(({ kind }) => kind === 'error');
  return type === MessageType.PCErr ? `${error.type}/${error.value}` : `message type ${type}`;
}

export const vectorOf = ({ noPath }) => noPath.tlvs.find(({ kind }) => kind === 'no-path-vector')?.flags ?? 0;
