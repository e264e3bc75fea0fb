import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { launchNats } from '../support/nats.ts';
import { startWire } from './wire.ts';

/** Three JetStream servers. Every route, and every client's connection, runs over a wire that can be cut. */
export async function startNatsCluster(folder, config = '') {
  const servers = [0, 1, 2].map((index) => ({ name: `nats${index}`, wires: [] }));
  // Servers pass each other's addresses on. This one leads nowhere, so they use only the wires.
  const nowhere = await startWire(() => undefined);
  for (const server of servers) {
    const routes = [];
    for (const other of servers.filter((each) => each !== server)) {
      const wire = await startWire(() => other.running?.routePort);
      for (const end of [server, other]) end.wires.push(wire);
      routes.push(`"nats://127.0.0.1:${wire.port}"`);
    }
    const file = join(folder, `${server.name}.conf`);
    writeFileSync(
      file,
      `server_name: ${server.name}
      ping_interval: "1s"
      jetstream { store_dir: ${JSON.stringify(join(folder, server.name))} }
      cluster { name: hpce, listen: "127.0.0.1:-1", advertise: "127.0.0.1:${nowhere.port}", routes: [${routes}] }
      ${config}`,
    );
    server.start = async () => {
      server.running = await launchNats(file, '-1');
    };
    server.kill = () => {
      const { running } = server;
      server.running = undefined;
      return running?.kill();
    };
    server.signal = (name) => server.running.signal(name);
  }
  await Promise.all(servers.map((server) => server.start()));
  return {
    servers,
    /** One client's own way to each server. */
    wiresForClient: () =>
      Promise.all(
        servers.map(async (server) => {
          const wire = await startWire(() => server.running?.port);
          server.wires.push(wire);
          return wire;
        }),
      ),
    async close() {
      for (const server of servers) await server.kill();
      for (const wire of [nowhere, ...servers.flatMap(({ wires }) => wires)]) wire.close();
    },
  };
}
