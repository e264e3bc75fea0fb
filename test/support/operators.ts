import { Child } from '@hpce/child';
import { Parent } from '@hpce/parent';
import { HpceCapabilityFlag } from '@hpce/pcep';
import { EXTENSION_TLV, RemotePce, speakWith } from '@hpce/root';
import { inlinePool } from '@hpce/runtime';
import { parseDomain, parseValue } from '@hpce/ted';
import { BusEndpoint, InProcessBus, MemoryStore } from '@hpce/transport';
import { pino } from 'pino';
import { onTestFinished } from 'vitest';
import { z } from 'zod';
import {
  childTrustFields,
  childTrustOf,
  parentTrustFields,
  parentTrustOf,
} from '../../packages/cli/src/config/trust.ts';
import { eventually } from './hpce.ts';
import { anyPort } from './three-domains.ts';

const read = (fields, written) => parseValue(written, z.strictObject(fields), 'the configuration');
export const parentTrust = (written) => parentTrustOf(read(parentTrustFields, written), (path) => path);
export const childTrust = (written) => childTrustOf(read(childTrustFields, written), (path) => path);

export const AS_CHILD = [{ kind: 'h-pce-capability', flags: HpceCapabilityFlag.ParentRequest }, EXTENSION_TLV];

export function endpointOf({ address }) {
  const [host, port] = address.split(':');
  return { host, port: Number(port) };
}

/** PCEs that are each configured as a daemon would be, and that end with the test. */
export class Operators {
  bus = { bus: new InProcessBus(), cluster: 'test' };
  lines = [];
  log = pino({ level: 'debug' }, { write: (line) => this.lines.push(line) });

  /** Waits for a line of the log. */
  logged(pattern) {
    return eventually(() => {
      const line = this.lines.find((each) => pattern.test(each));
      if (!line) throw new Error(`Nobody has logged ${pattern}:\n${this.lines.slice(-20).join('')}`);
      return line;
    });
  }

  async parent(written = {}) {
    return this.#hold(await Parent.start({ ...this.#common(), ...parentTrust(written) }));
  }

  async child(file, written = {}, options = { parent: 'bus' }) {
    const ted = parseDomain(file, file.domain.name);
    return this.#hold(await Child.start({ ...this.#common(), ted, ...childTrust(written), ...options }));
  }

  /** A PCE that says what the test tells it to, under a name on the bus. */
  async speaker(name, to, { tlvs = AS_CHILD, backend } = {}) {
    const endpoint = this.#hold(await BusEndpoint.open(this.bus.bus, { cluster: 'test', name }));
    const peer = speakWith(await endpoint.dial(to, { tlvs }), { log: this.log }, backend);
    return { peer, pce: new RemotePce(peer, 5000) };
  }

  #common() {
    return { pool: inlinePool, store: new MemoryStore(), log: this.log, bus: this.bus, listen: anyPort() };
  }

  #hold(resource) {
    onTestFinished(() => resource.close());
    return resource;
  }
}
