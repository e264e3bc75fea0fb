import { EXTENSION_TLV, RemotePce, speakWith } from '@hpce/root';
import type { Log } from '@hpce/runtime';
import type { DialOptions, Session } from '@hpce/transport';

const CLIENT_WAIT_MS = 60_000;

/** A PCC of the PCE that `dial` reaches. */
export async function clientOver(dial: (options: DialOptions) => Promise<Session>, log: Log): Promise<RemotePce> {
  const session = await dial({ tlvs: [{ kind: 'h-pce-capability', flags: 0 }, EXTENSION_TLV] });
  return new RemotePce(speakWith(session, { log }), CLIENT_WAIT_MS);
}
