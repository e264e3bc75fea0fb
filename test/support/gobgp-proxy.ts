import { Client, credentials, Server, ServerCredentials } from '@grpc/grpc-js';
import { onTestFinished } from 'vitest';

const SERVICES = { 3: 'apipb.GobgpApi', 4: 'api.GoBgpService' };
const plain = (bytes) => bytes;

/**
 * Stands in front of a gobgpd until the test ends, and gives its own address. `relay(method, response)` returns the
 * responses to send on. If it returns undefined, that call hangs.
 */
export async function gobgpProxy(address, version, relay) {
  const server = new Server();
  const client = new Client(address, credentials.createInsecure(), { 'grpc.enable_http_proxy': 0 });
  onTestFinished(() => void [server.forceShutdown(), client.close()]);
  for (const method of ['ListPeer', 'WatchEvent', 'ListPath']) {
    const path = `/${SERVICES[version]}/${method}`;
    const serve = (call) => {
      const real = client.makeServerStreamRequest(path, plain, plain, call.request);
      real.on('data', (response) => {
        const responses = relay(method, response);
        if (!responses) real.pause();
        for (const each of responses ?? []) call.write(each);
      });
      real.on('end', () => call.end()).on('error', () => call.end());
      call.on('cancelled', () => real.cancel());
    };
    server.register(path, serve, plain, plain, 'serverStream');
  }
  const port = await new Promise((resolve) =>
    server.bindAsync('127.0.0.1:0', ServerCredentials.createInsecure(), (_, bound) => resolve(bound)),
  );
  return `127.0.0.1:${port}`;
}
