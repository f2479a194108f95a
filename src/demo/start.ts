import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadConfig } from '../config/load.js';
import { startServer } from '../server.js';
import { startMockProvider } from '../testing/index.js';

/** It reads no setting, store or key of the operator's: anyone can sign in here, as anyone. */
export async function startDemo(port: string) {
  const cwd = mkdtempSync(join(tmpdir(), 'passmint-demo-'));
  const provider = await startMockProvider({ interactive: true });
  const env = { ...provider.env, HOST: '127.0.0.1', PORT: port, LOG_LEVEL: 'warn' };
  const config = await loadConfig({ env, cwd, keyFiles: [] });
  const server = await startServer(config);
  return {
    url: config.baseUrl,
    async close() {
      await server.close();
      await provider.close();
      rmSync(cwd, { recursive: true, force: true });
    },
  };
}
