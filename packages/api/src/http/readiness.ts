import { STANDBY } from './admission.ts';
import type { Served } from './app.ts';

/** Why the PCE should not be given requests, if it should not. */
export function unreadiness({ pce, workload, outage }: Served): string | undefined {
  if (workload.isDraining) return 'the PCE is stopping';
  const fault = outage();
  if (fault) return fault;
  if (pce.isStandby) return STANDBY;
  if (pce.isReady) return undefined;
  return pce.role === 'child' ? 'the PCE has no session with its parent' : 'the PCE is not ready';
}
