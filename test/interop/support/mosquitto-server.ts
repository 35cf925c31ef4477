import { readdirSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { findProgram, startLogging } from './daemons.js';
import { freePort, tempFolder } from './processes.js';

/** Debian keeps it in the folder of the machine's architecture. */
function findPlugin() {
  const folders = ['/usr/local/lib', '/usr/lib', ...readdirSync('/usr/lib').map((name) => join('/usr/lib', name))];
  return findProgram('mosquitto_dynamic_security.so', folders, 'mosquitto');
}

/**
 * A Mosquitto on loopback that saves nothing and logs every packet. Give the `port` of a stopped one to restart it.
 * `rules` is a file for its dynamic security plugin.
 */
export async function startMosquitto({ port = 0, anonymous = true, rules = '' } = {}) {
  const program = findProgram('mosquitto', ['/usr/sbin', '/usr/local/sbin'], 'mosquitto');
  const address = { host: '127.0.0.1', port: port || (await freePort()) };
  const config = join(tempFolder(), 'mosquitto.conf');
  const lines = [
    `listener ${address.port} ${address.host}`,
    `allow_anonymous ${anonymous}`,
    // Root would otherwise become the user mosquitto, who cannot read the test's files.
    `user ${userInfo().username}`,
    'log_dest stderr',
    'log_type all',
    // By default it drops messages once a subscriber is 1,000 behind.
    'max_queued_messages 200000',
    'set_tcp_nodelay true',
    ...(rules ? [`plugin ${findPlugin()}`, `plugin_opt_config_file ${rules}`] : []),
  ];
  writeFileSync(config, `${lines.join('\n')}\n`);
  const broker = await startLogging(program, '-c', config);
  await broker.printed(/mosquitto version \S+ running/);
  return {
    address,
    logged: broker.printed,
    signal: (name) => void broker.stop(name),
    /** Gives the whole log. */
    stop: async () => (await broker.stop('SIGTERM')).stdout,
  };
}
