import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';
import { listen } from './machine.js';

/**
 * A line to the database that a test can cut. `url` replaces `DATABASE_URL`.
 * `refuse` resets connections, old and new. `drop` keeps them open and passes nothing, not even their closing.
 */
export async function startDatabaseLine(databaseUrl) {
  const url = new URL(databaseUrl);
  const target = { host: url.hostname, port: url.port || 5432 };
  const sockets = new Set();
  const deaf = new WeakSet();
  let mode = 'pass';
  let trap;

  const track = (socket) => sockets.add(socket.on('error', () => {}).on('close', () => sockets.delete(socket)));
  function pass(from, to) {
    from.on('data', (data) => {
      if (trap && data.includes(trap.text)) {
        trap.sprung(drop());
        trap = undefined;
      }
      if (!deaf.has(from)) to.write(data);
    });
    for (const event of ['end', 'close']) from.on(event, () => deaf.has(from) || to.end());
  }
  function drop() {
    mode = 'drop';
    for (const socket of sockets) deaf.add(socket);
  }
  function refuse() {
    mode = 'refuse';
    for (const socket of sockets) socket.destroy();
  }

  const server = createServer({ allowHalfOpen: true, noDelay: true }, (client) => {
    track(client);
    if (mode === 'refuse') return client.resetAndDestroy();
    if (mode === 'drop') return client.resume();
    const database = connect({ ...target, noDelay: true });
    track(database);
    pass(client, database);
    pass(database, client);
  });
  url.host = `127.0.0.1:${await listen(server)}`;
  onTestFinished(refuse);

  return {
    url: url.href,
    refuse,
    drop,
    /** Starts dropping just before this text would pass. */
    dropAt: (text) => new Promise((sprung) => (trap = { text, sprung })),
    /** New connections work again. Those that were being dropped stay dead, as after a failover. */
    restore() {
      mode = 'pass';
    },
  };
}
