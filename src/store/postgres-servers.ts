// Finds a server that accepts a connection, among several and while they wake up.
import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type pg from 'pg';
import type { PostgresTarget, Server } from '../config/postgres-target.js';
import { type ClientOptions, dropClient, explainFailure, openClient } from './postgres-client.js';

const NEXT_ATTEMPT_DELAY = 2000;
const RETRY_DELAY = 250;

/** What a server that is still starting gives. 57P03 is PostgreSQL's own "cannot connect now". */
const STARTING = /ECONNREFUSED|ECONNRESET|ENOTFOUND|EAI_AGAIN|EHOSTUNREACH|ENOENT|57P03|terminated unexpectedly/;

/**
 * Tries the servers in order. Silence may be a server that is waking or a dead route, so a silent attempt stays open
 * while the next one starts beside it, and the first to succeed wins.
 */
export function connectToAny(target: PostgresTarget, options: ClientOptions): Promise<pg.Client> {
  const { servers, connectTimeout } = target;
  const failures = new Map<Server, string>();
  const queue = [...servers];
  const attempts = new AbortController();
  setMaxListeners(0, attempts.signal);
  let next: NodeJS.Timeout | undefined;

  return new Promise((resolve, reject) => {
    const deadline = setTimeout(giveUp, connectTimeout);

    function finish() {
      clearTimeout(deadline);
      clearTimeout(next);
      options.signal.removeEventListener('abort', giveUp);
      attempts.abort();
    }

    function giveUp() {
      finish();
      const silence = `no answer within ${connectTimeout / 1000} seconds. Check the address, or raise connect_timeout`;
      const reasons = servers.map((server) => `${server.host}:${server.port}: ${failures.get(server) ?? silence}`);
      reject(new Error(reasons.join('; ')));
    }

    function attempt() {
      if (attempts.signal.aborted) return;
      const server = queue.find((candidate) => !failures.has(candidate));
      if (!server || options.signal.aborted) return giveUp();
      queue.push(...queue.splice(queue.indexOf(server), 1));
      clearTimeout(next);
      next = setTimeout(attempt, NEXT_ATTEMPT_DELAY);
      openClient(target, server, { ...options, signal: attempts.signal }).then(
        (client) => {
          if (attempts.signal.aborted) return dropClient(client);
          finish();
          resolve(client);
        },
        (error) => {
          failures.set(server, explainFailure(error));
          attempt();
        },
      );
    }

    options.signal.addEventListener('abort', giveUp);
    attempt();
  });
}

/** For the start, when the database may have been started at the same moment. */
export async function connectOnceStarted(target: PostgresTarget, options: ClientOptions): Promise<pg.Client> {
  const deadline = performance.now() + target.connectTimeout;
  for (;;) {
    try {
      return await connectToAny(target, options);
    } catch (error) {
      if (!STARTING.test(String(error)) || performance.now() >= deadline) throw error;
      await sleep(RETRY_DELAY, undefined, { signal: options.signal });
    }
  }
}
