import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import type { FastifyPluginAsync } from 'fastify';
import { describeError, fieldError } from '../base/errors.js';
import type { Service } from '../service.js';
import { assertWritable } from '../store/write-watch.js';
import { buildApp } from './app.js';
import { addFastPath } from './fast-path.js';
import type { Setup } from './load-config.js';
import { openService, type ServiceOptions } from './open-service.js';
import { startUpkeep } from './upkeep.js';

export interface RunningServer {
  service: Service;
  port: number;
  /** Finishes the requests in flight first. */
  close(): Promise<void>;
}

/** Opens the service, listens, and starts its background work. */
export async function startServer(
  config: Setup,
  options: ServiceOptions & { home?: FastifyPluginAsync } = {},
): Promise<RunningServer> {
  const { host, port, metricsPort } = config;
  const service = await openService(config, options);
  const app = buildApp(service, options.home);
  const fastPath = addFastPath(app);
  const stopUpkeep = startUpkeep(service);
  const closeIdle = idleCloser(app.server);
  let metrics: Server | undefined;

  async function close(): Promise<void> {
    metrics?.close().closeAllConnections();
    // A connection whose last request was in flight would otherwise be kept alive for another minute.
    const reaper = setInterval(closeIdle, 100);
    await app.close().finally(() => clearInterval(reaper));
    await stopUpkeep();
    await service.close();
  }

  try {
    if (config.database.kind === 'sqlite') await assertWritable(service.db);
    if (metricsPort) {
      metrics = (await import('./metrics.js')).metricsServer(app, fastPath, service);
      await once(metrics.listen(metricsPort, host), 'listening').catch(explainListenError('METRICS_PORT'));
    }
    await app.ready();
    await app.listen({ host, port }).catch(explainListenError('PORT'));
    return { service, port: (app.server.address() as AddressInfo).port, close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** Node does not count a connection as idle until it has had a request, and browsers open some ahead of need. */
function idleCloser(server: Server): () => void {
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => sockets.add(socket.once('close', () => sockets.delete(socket))));
  return () => {
    server.closeIdleConnections();
    for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy();
  };
}

const explainListenError = (portSetting: string) => (error: NodeJS.ErrnoException) => {
  const setting = error.code === 'EADDRINUSE' || error.code === 'EACCES' ? portSetting : 'HOST';
  throw fieldError('invalid_config', { [setting]: `cannot be listened on: ${describeError(error)}. Choose another.` });
};
