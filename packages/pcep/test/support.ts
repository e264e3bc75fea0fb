import { decodeMessage, encodeMessage, nodeHop } from '../src/index.ts';

/** Spaces and line breaks are for the reader. */
export const bytes = (hex) => new Uint8Array(Buffer.from(hex.replace(/\s/g, ''), 'hex'));
export const hexOf = (data) => Buffer.from(data).toString('hex');

/** Puts a header before a body: its first two bytes as given, then the length of the whole. */
export function framed(start, body) {
  const length = (4 + bytes(body).length).toString(16).padStart(4, '0');
  return hexOf(bytes(`${start} ${length} ${body}`));
}

export const overTheWire = (message) => decodeMessage(encodeMessage(message));

export function thrown(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error('Nothing was thrown');
}

export const ROOT = '10.0.0.1';
export const P = { processingRule: true };

export const rp = (requestId = 1, flags = 0, tlvs = []) => ({ kind: 'rp', flags, requestId, tlvs, ...P });
export const srp = (srpId = 1, flags = 0, tlvs = []) => ({ kind: 'srp', flags, srpId, tlvs });
export const lsp = (plspId = 1, flags = 0, tlvs = []) => ({ kind: 'lsp', plspId, flags, tlvs });
export const endPoints = (destination = '10.0.0.9') => ({ kind: 'end-points', source: ROOT, destination, ...P });
export const leaves = (leafType, destinations, source = ROOT) => ({
  kind: 'p2mp-end-points',
  leafType,
  source,
  destinations,
  ...P,
});
export const route = (kind, ...hops) => ({
  kind,
  subobjects: hops.map((hop) => (typeof hop === 'string' ? nodeHop(hop) : hop)),
});
export const metric = (value, metricType = 2, flags = 0) => ({ kind: 'metric', flags, metricType, value });
export const bandwidth = (bytesPerSecond, existing = false) => ({
  kind: 'bandwidth',
  bytesPerSecond,
  ...(existing && { existing }),
});
export const of = (code, tlvs = []) => ({ kind: 'of', code, tlvs });
export const svec = (...requestIds) => ({ kind: 'svec', flags: 1, requestIds });
export const s2ls = (flags) => ({ kind: 's2ls', flags, tlvs: [] });
export const error = (type, value) => ({ kind: 'error', type, value, tlvs: [] });
export const pceId = (address) => ({ kind: 'pce-id', address });
export const label = (value) => ({ kind: 'sr', naiType: 0, flags: 0x9, sid: value * 4096 });
export const pathKey = (key) => ({ kind: 'path-key', key, pceId: '10.0.0.100' });
export const unknownObject = (objectClass, objectType = 1) => ({
  kind: 'opaque',
  objectClass,
  objectType,
  body: bytes('01020304'),
});

const INSTANCE = { sender: ROOT, lspId: 2, tunnelId: 3, extendedTunnelId: ROOT };
export const IDENTIFIERS = { kind: 'lsp-identifiers', ...INSTANCE, endpoint: '10.0.0.9' };
export const P2MP_IDENTIFIERS = { kind: 'p2mp-lsp-identifiers', ...INSTANCE, p2mpId: 4 };
export const NAME = { kind: 'symbolic-path-name', name: 'red' };
export const SR_SETUP = { kind: 'path-setup-type', pathSetupType: 1 };
export const NO_PATH = { kind: 'no-path', nature: 0, flags: 0, tlvs: [] };
export const MONITORING = { kind: 'monitoring', flags: 4, monitoringId: 7, tlvs: [] };
export const PCC_ID = { kind: 'pcc-id-req', address: ROOT };
export const LSPA = {
  kind: 'lspa',
  excludeAny: 1,
  includeAny: 2,
  includeAll: 4,
  setupPriority: 5,
  holdingPriority: 3,
  flags: 1,
  tlvs: [],
};
export const ASSOCIATION = {
  kind: 'association',
  flags: 0,
  associationType: 1,
  associationId: 5,
  source: ROOT,
  tlvs: [],
};
