import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { clientFor } from '../support/client.js';
import { freePort, ROOT, tempFolder } from '../support/machine.js';
import { launch } from '../support/processes.js';

const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json')));

test('what is packed runs the demo with its declared dependencies alone, and holds no key or setting', async () => {
  const folder = tempFolder();
  const [source, installed] = [join(folder, 'source'), join(folder, 'node_modules/passmint')];
  // A copy with no scripts, since packing would rebuild the files that other tests are running.
  cpSync(ROOT, source, {
    recursive: true,
    filter: (path) => !/^(node_modules|\.git|test)$/.test(path.slice(ROOT.length)),
  });
  const npm = (...args) => execFileSync('npm', args, { cwd: source, encoding: 'utf8' });
  npm('pkg', 'delete', 'scripts');
  const [{ filename, files }] = JSON.parse(npm('pack', '--json'));
  expect(files.map(({ path }) => path).filter((path) => /^(data\/|keys\/(?!README)|\.env$)/.test(path))).toEqual([]);

  mkdirSync(installed, { recursive: true });
  execFileSync('tar', ['-xzf', join(source, filename), '-C', installed, '--strip-components=1']);
  for (const name of Object.keys(manifest.dependencies)) {
    const link = join(folder, 'node_modules', name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules', name), link);
  }

  const port = await freePort();
  const [base] = await launch(join(installed, manifest.bin.passmint), ['demo', '--port', String(port)]).waitFor(
    /http:\/\/[\w.]+:\d+/,
  );
  const app = clientFor(base);
  const browser = app.agent();
  const [{ login_url }] = (await app.send('/info')).body.providers;
  const { location: picker } = await browser.send(login_url);
  const pick = /href="(\?[^"]+picked[^"]+)"/.exec((await browser.send(picker)).text)[1].replaceAll('&amp;', '&');
  const home = await browser.follow(new URL(pick, picker).href);

  expect(await app.verify((await browser.send(`${app.url}/token`)).body.token)).toBe(200);
  for (const [, asset] of home.text.matchAll(/"(\/[^"]+\.(?:css|js)\b[^"]*)"/g))
    expect((await browser.send(base + asset)).status).toBe(200);
});
