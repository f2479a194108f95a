import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, tempFolder } from './machine.js';
import { launchServer } from './proxies.js';

/** Transaction pooling, with fewer connections than one replica would like. Gives the URL that goes through it. */
export async function startPgBouncer(databaseUrl) {
  const { hostname, port, pathname, username, password, searchParams } = new URL(databaseUrl);
  const [folder, ownPort] = [tempFolder(), await freePort()];
  const login = `user=${username}${password && ` password=${decodeURIComponent(password)}`}`;
  const schema = `connect_query='set ${searchParams.get('options').slice(2)}'`;
  const settings = `[databases]
passmint = host=${hostname} port=${port || 5432} dbname=${pathname.slice(1)} ${login} ${schema}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${ownPort}
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 4
`;
  writeFileSync(join(folder, 'pgbouncer.ini'), settings);
  // It refuses to run as root.
  const user = process.getuid() === 0 ? ['-u', 'nobody'] : [];
  if (user.length > 0) chmodSync(folder, 0o711);
  await launchServer('pgbouncer', [...user, 'pgbouncer.ini'], ownPort, { cwd: folder });
  return `postgres://passmint@127.0.0.1:${ownPort}/passmint`;
}
