import { PCEP_PORT } from '@hpce/pcep';
import { PROCEDURES } from '@hpce/root';
import { createLog, type Endpoint, LOG_LEVELS, startHttp } from '@hpce/runtime';
import { InputError, integerSchema, loadNetwork, parseValue } from '@hpce/ted';
import { z } from 'zod';
import { Cluster } from '../cluster.ts';
import { LOOPBACK_HOST } from '../endpoint.ts';
import { print, table } from '../output/text.ts';
import { stopSignal, using } from '../resources.ts';

const flagsSchema = z.object({
  nats: z.string().optional(),
  port: integerSchema(0, 65535).default(PCEP_PORT),
  procedure: z.enum(PROCEDURES).optional(),
  json: z.boolean().default(false),
  log: z.enum(LOG_LEVELS).default('warn'),
});

/** The parent takes the first port for PCEP and the domains the next ones. Their HTTP ports follow in the same order. */
export function runLab(folder: string, given: unknown): Promise<number> {
  const flags = parseValue(given, flagsSchema, 'the options');
  const teds = loadNetwork(folder);
  const count = teds.length + 1;
  if (flags.port + 2 * count > 65536)
    throw new InputError(`--port: the lab needs ${2 * count} ports from ${flags.port} on`);
  const listen = (index: number): Endpoint => ({ host: LOOPBACK_HOST, port: flags.port && flags.port + index });
  return using(async (resources) => {
    const stopped = stopSignal();
    const log = createLog(flags.log);
    const [bus, pool] = [await resources.bus(flags.nats, log), await resources.pool()];
    const defaults = { procedure: flags.procedure };
    const cluster = resources.hold(await Cluster.start({ teds, bus, pool, log, listen, defaults, withParent: true }));
    const http = async (index: number, role: 'parent' | 'child', isReady: () => boolean): Promise<string> =>
      resources.hold(await startHttp(listen(count + index), () => ({ role, ready: isReady() }))).url;
    const parent = { pcep: cluster.parent?.address, http: await http(0, 'parent', () => true) };
    const domains: { name: string; as: number; area?: string; pcep?: string; http: string }[] = [];
    for (const [{ name, as, area }, child] of cluster.children) {
      domains.push({
        name,
        as,
        area,
        pcep: child.address,
        http: await http(domains.length + 1, 'child', () => child.isReady),
      });
    }
    const rows = [{ name: 'parent', as: '', ...parent }, ...domains].map(({ name, as, pcep, http: url }) => [
      name,
      `${as}`,
      pcep ?? '',
      url,
    ]);
    print(
      flags.json
        ? JSON.stringify({ parent, domains })
        : `${table([['PCE', 'AS', 'PCEP', 'HTTP'], ...rows])}\n\nPress Ctrl-C to stop.`,
    );
    await stopped;
    return 0;
  });
}
