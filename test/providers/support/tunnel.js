import { createServer } from 'node:http';
import { connect } from 'node:net';
import { pipeline } from 'node:stream';
import { onTestFinished } from 'vitest';
import { listen } from '../../support/machine.js';

/** A proxy that leads every tunnel to one loopback port, whichever host is asked for. `asked` holds the requests. */
export async function startTunnel(port) {
  const asked = [];
  const sockets = [];
  const proxy = createServer().on('connect', (request, socket) => {
    asked.push(request);
    const target = connect(port, '127.0.0.1', () => socket.write('HTTP/1.1 200 OK\r\n\r\n'));
    sockets.push(socket, target);
    pipeline(socket, target, socket, () => {});
  });
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
  });
  return { url: `http://127.0.0.1:${await listen(proxy)}`, asked };
}
