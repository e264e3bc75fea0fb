import { InputError } from '@hpce/ted';
import { pceNames, type Roster } from './roster.ts';

export const NATS_PORT = 4222;
export const ROUTE_PORT = 6222;
export const MONITOR_PORT = 8222;

/** The default of a PCE's `cluster`. */
const SUBJECTS = 'hpce.hpce.pcep';

const TLS = 'cert_file: secrets/server.pem, key_file: secrets/server.key';
const STORE = 'store_dir: $NATS_STORE';
const SYNC = 'sync_interval: $NATS_SYNC_INTERVAL';

export const storeUserOf = (name: string): string => `${name}-store`;

export function natsConfig({ natsServers }: Roster): string {
  const cluster = `
# Servers know each other by their certificate. The authority issues no other.
cluster {
  name: hpce
  listen: $NATS_CLUSTER
  routes: $NATS_ROUTES
  no_advertise: true
  tls { ${TLS}, ca_file: secrets/ca.pem }
}
`;
  return `# Start nats-server in this folder. The compose file sets the variables.
server_name: $NATS_NAME
listen: $NATS_LISTEN
http: $NATS_MONITOR
max_payload: 8MB
tls { ${TLS}, timeout: 5 }

# The accounts' quotas are taken out of max_file_store. It is a ceiling, and claims no disk.
jetstream { ${STORE}, ${SYNC}, max_file_store: 4TB }
${natsServers > 1 ? cluster : ''}
include secrets/accounts.conf
`;
}

/** Adds the setting for syncing to a configuration that has none, and keeps the operator's edits. */
export function withSyncInterval(config: string, file: string): string {
  if (/^[^#\n]*\bsync(_interval)?\b/m.test(config)) return config;
  const store = /^([^#\n]*\bstore_dir\s*[:= ]\s*("[^"\n]*"|[^\s,}]+))/m;
  if (!store.test(config)) throw new InputError(`${file}: names no store_dir; add "${SYNC}" to its jetstream block`);
  return config.replace(store, (setting) => `${setting}, ${SYNC}`);
}

/**
 * A session's subject names the receiver and then the sender. So the permissions let a PCE send only as itself, and
 * read only what is sent to it. Records lie in an account of the PCE's own, which shares no subject with any other.
 */
export function accountsConfig(roster: Roster, passwordOf: (name: string) => string): string {
  const login = (user: string, name: string): string =>
    `user: ${JSON.stringify(user)}, password: ${JSON.stringify(passwordOf(name))}`;
  const users = pceNames(roster).map(
    (name) => `      {
        ${login(name, name)}
        permissions { publish: "${SUBJECTS}.*.${name}", subscribe: "${SUBJECTS}.${name}.>" }
      }`,
  );
  const stores = pceNames(roster).map(
    (name) => `  "${name}" {
    jetstream { max_file: ${roster.quotaMiB * roster.natsServers}MB, max_mem: 0, max_streams: 8, max_consumers: 256 }
    limits { max_connections: 64 }
    users: [{ ${login(storeUserOf(name), name)} }]
  }`,
  );
  return `# hpce writes this file anew whenever the members change.
accounts {
  bus {
    users: [
${users.join('\n')}
    ]
  }
${stores.join('\n')}
}
`;
}
