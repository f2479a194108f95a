// Every kind of credential at every place that takes one (RFC 8725, section 3.12).
import { expect, test } from 'vitest';
import { startWithEveryCredential } from '../support/credentials.js';

test('each credential is accepted only where it is meant for, and is not ended or spent anywhere else', async () => {
  const { app, credentials, places, endings } = await startWithEveryCredential();
  const allBut = (own) => Object.entries(credentials).filter(([name]) => !own.includes(name));
  for (const [name, value] of Object.entries(credentials)) expect(value, name).toMatch(/^\S{20,}$/);

  const wrong = [];
  for (const [place, own, show] of places)
    for (const [name, value] of allBut(own)) if (await show(value)) wrong.push(`${place} takes the ${name}`);
  for (const [own, end] of endings) for (const [, value] of allBut(own)) await end(value);

  // Only now, so that this also shows that nothing above has harmed them.
  for (const [place, own, show] of places)
    for (const name of own) if (!(await show(credentials[name]))) wrong.push(`${place} refuses the ${name}`);
  expect(wrong).toEqual([]);
  expect(app.logs.filter(({ level }) => level >= 50)).toEqual([]);
});
