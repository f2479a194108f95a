// systemd reads the unit but does not run it, so its sandbox is rated here and not exercised.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { formatEnvLine } from '../../src/config/env-file.js';
import { clientFor } from '../support/client.js';
import { freePort, needsProgram, ROOT, tempFolder } from '../support/machine.js';
import { startProvider } from '../support/passmint.js';
import { launch } from '../support/processes.js';
import { outputOf, readProjectFile, runTool } from './support.js';

const ANALYZE = needsProgram('systemd-analyze');
const UNIT = 'deploy/systemd/passmint.service';

test('systemd finds no mistake in the unit, and rates its exposure at 2 of 10 or less', async () => {
  const unit = join(ROOT, UNIT);
  const verified = await runTool(ANALYZE, ['verify', '--man=no', '--recursive-errors=no', unit]);
  expect(verified).toEqual({ code: 0, stdout: '', stderr: '' });
  await outputOf(runTool(ANALYZE, ['security', '--offline=yes', '--threshold=20', unit]));
});

test("the unit's command signs a user in from the .env in its state folder, and stops cleanly", async () => {
  const [state, port] = [tempFolder(), await freePort()];
  const settings = { ...(await startProvider()).env, PORT: String(port), OAUTH2_BASE_URL: `http://127.0.0.1:${port}` };
  const lines = Object.entries(settings).map((entry) => formatEnvLine(...entry));
  writeFileSync(join(state, '.env'), lines.join('\n'));
  const [program, ...args] = /^ExecStart=(.*)$/m.exec(readProjectFile(UNIT))[1].split(' ');
  const here = args.map((arg) => arg.replace('/opt/passmint/', ROOT));
  const service = launch(program, here, { cwd: state });
  await service.waitFor(/"msg":"ready"/);

  const app = clientFor(settings.OAUTH2_BASE_URL);
  expect(await app.verify((await app.login()).token)).toBe(200);
  expect(await service.stop()).toBe(0);
});
