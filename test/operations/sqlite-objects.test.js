import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import Database from 'better-sqlite3';
import { expect, onTestFinished, test } from 'vitest';
import { startPassmint, startProvider } from '../support/passmint.js';

// Some builds of the driver abort the process when one of its objects is collected.
test("SQLite's statements are never left to the garbage collector, and lists of any length need few of them", async () => {
  const made = [];
  const { prepare, pragma } = Database.prototype;
  onTestFinished(() => void Object.assign(Database.prototype, { prepare, pragma }));
  Database.prototype.pragma = () => expect.unreachable('pragma() drops its statement');
  Database.prototype.prepare = function (text) {
    const statement = prepare.call(this, text);
    made.push(new WeakRef(statement));
    return statement;
  };

  const app = await startPassmint({ OAUTH2_ALLOW_PRIVATE_PROVIDERS: 'true' });
  await app.admin('PUT', '/providers/corp', (await startProvider()).fields);
  const [before, login_domains] = [made.length, []];
  while (login_domains.push(`d${login_domains.length}.test`) < 64) {
    await app.admin('PATCH', '/providers/corp', { login_domains });
    expect(await app.service().providers.forEmail(`ada@${login_domains.at(-1)}`)).toBe('corp');
  }
  expect(made.length - before).toBeLessThan(20);

  await app.restart();
  await setImmediate();
  setFlagsFromString('--expose-gc');
  runInNewContext('gc')();
  expect(made.filter((statement) => !statement.deref())).toEqual([]);
});
