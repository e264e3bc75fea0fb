import { isIP } from 'node:net';
import { OfCode, PcepError, type Tlv } from '@hpce/pcep';
import {
  type Batch,
  type BatchHandler,
  type Bus,
  type Clock,
  type Endpoint,
  type Log,
  type Monitor,
  PcepPeer,
  type Pool,
  RequestRefused,
  type Store,
  type Workload,
} from '@hpce/runtime';
import type { RootDefaults } from '../federation.ts';
import type { DomainId } from '../model/domain-tree.ts';
import { EXTENSION_TLV, hasExtension, isExtension, seeksParent } from './extension.ts';
import { type Backend, serve } from './serve.ts';
import { describerFor } from './tracing.ts';

/** RFC 7334, 9.1. */
export interface P2mpPolicy {
  readonly singleDomain: boolean;
  readonly multiDomain: boolean;
  readonly advertise: boolean;
}

export const ALL_P2MP: P2mpPolicy = { singleDomain: true, multiDomain: true, advertise: true };
export const DEFAULT_WAIT_MS = 5000;
export const DEFAULT_STATE_TIMEOUT_MS = 60_000;
export const DEFAULT_COMMAND_TIMEOUT_MS = 10_000;
export const LOOPBACK: readonly string[] = ['127.0.0.0/8', '::1'];
export const PARENT_NAME = 'parent';

export function admitP2mp(policy: P2mpPolicy, kind: 'singleDomain' | 'multiDomain'): void {
  if (!policy[kind]) throw new RequestRefused(PcepError.P2mpNotAllowed);
}

/** What parent and child are set up with alike. */
export interface PceOptions {
  readonly pool: Pool;
  readonly store: Store;
  readonly log: Log;
  readonly bus?: { readonly bus: Bus; readonly cluster: string };
  /** Where to take PCEP over TCP, and from which addresses. By default from loopback only. */
  readonly listen?: Endpoint;
  readonly allow?: readonly string[];
  readonly p2mp?: P2mpPolicy;
  readonly defaults?: RootDefaults;
  /** How long another PCE may take to answer, beside the solvers' budget. */
  readonly waitMs?: number;
  /** How long a peer's LSPs are kept after its session has ended. */
  readonly stateTimeoutMs?: number;
  /** How long a router may take to answer an initiation or an update. */
  readonly commandTimeoutMs?: number;
  readonly clock?: Clock;
  readonly workload?: Workload;
  /** Seconds between Keepalives. */
  readonly keepalive?: number;
}

/** A PCE that has stopped is found out by the answer to a Keepalive, so between PCEs the dead timer can stay long. */
export function timersOf(
  { keepalive }: PceOptions,
  peer: 'pce' | 'router',
): { keepalive?: number; deadTimer?: number } {
  return { keepalive, deadTimer: keepalive && peer === 'pce' ? Math.min(255, Math.max(30, 4 * keepalive)) : undefined };
}

/** A child's name on the bus. */
export function busNameOf(domain: DomainId): string {
  return `as${domain.replace('/', '-').replaceAll('.', '_')}`;
}

/** What every PCE of ours says in its Open. */
export function capabilities({ advertise, singleDomain, multiDomain }: P2mpPolicy): Tlv[] {
  const showsP2mp = advertise && (singleDomain || multiDomain);
  const codes = [OfCode.MCP, ...(showsP2mp ? [OfCode.SPT, OfCode.MCT] : []), OfCode.MTD, OfCode.MBN];
  return [{ kind: 'of-list', codes }, ...(showsP2mp ? [{ kind: 'p2mp-capable' } as const] : []), EXTENSION_TLV];
}

/** Without a backend, the peer is only asked. */
export function speakWith(
  session: PcepPeer['session'],
  { log, clock, workload }: Pick<PceOptions, 'log' | 'clock' | 'workload'>,
  backend?: Omit<Backend, 'isExtended'>,
  monitor?: Monitor,
): PcepPeer {
  const isExtended = hasExtension(session.peerOpen);
  const handlerOf = (own: NonNullable<typeof backend>): BatchHandler => {
    const usual = serve({ ...own, isExtended });
    const serveWith = (batch: Batch, paths?: Backend['paths']): ReturnType<BatchHandler> =>
      (paths ? serve({ ...own, paths, isExtended }) : usual)(batch);
    return (batch) => own.intercept?.(batch, serveWith) ?? serveWith(batch);
  };
  return new PcepPeer(session, {
    log,
    monitor,
    clock,
    workload,
    isEssential: seeksParent(session.localOpen) || !isIP(session.peer),
    describe: isExtended ? describerFor(session.localOpen) : undefined,
    handler: backend && handlerOf(backend),
    understands: (object) => isExtended && isExtension(object),
  });
}
