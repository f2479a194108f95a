// What the tests of pages share: a service with people in it, and a browser that reports what goes wrong.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect, onTestFinished } from 'vitest';
import { useChromium } from '../support/chromium.js';
import { startWithProvider } from '../support/passmint.js';

// It is sent to every page that is checked, and is less than half the size of `axe.source`.
const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');

export const person = (sub, name, more) => ({ sub, name, email: `${sub}@example.org`, email_verified: true, ...more });

/** Ada is an admin through her group, and Ben is not. The provider is `corp`, and signs Ada in unless hinted. */
export function startSite(settings = {}, users = [], database = 'sqlite') {
  const team = { id: 'research', name: 'Research' };
  const people = [
    person('ada', 'Ada Example', { groups: ['staff', 'admins'], team }),
    person('ben', 'Ben Example', { team }),
  ];
  const env = {
    OAUTH2_PROVIDER_NAME: 'corp',
    OAUTH2_LABEL: 'Example Company',
    OAUTH2_ADMIN_GROUP: 'admins',
    OAUTH2_ALLOW_PRIVATE_PROVIDERS: 'true',
    OAUTH2_DEVICE_CLIENTS: 'passmint-cli',
  };
  return startWithProvider({ ...env, ...settings }, { database, mock: { users: [...people, ...users] } });
}

/** Like `useChromium`, but a test fails if one of its pages breaks the CSP, throws or opens an alert. */
export function useWatchedChromium() {
  const open = useChromium();
  return async (options) => {
    const page = await open(options);
    const problems = [];
    page.on('console', (message) => /Content.Security.Policy/i.test(message.text()) && problems.push(message.text()));
    page.on('pageerror', (error) => problems.push(error.message));
    page.on('dialog', (dialog) => problems.push(dialog.message()) && dialog.dismiss());
    onTestFinished(() => expect(problems).toEqual([]));
    return page;
  };
}

export async function signIn(page, app, who, path = '/account', provider = 'corp') {
  await page.goto(`${app.url}/login/${provider}?${new URLSearchParams({ login_hint: who, next: app.url + path })}`);
  return page;
}

/** Clicks, and waits for the page that answers. */
async function leaveBy(page, locator) {
  await Promise.all([page.waitForEvent('load'), locator.click()]);
}

export const press = (page, name) => leaveBy(page, page.getByRole('button', { name, exact: true }));
export const follow = (page, name) => leaveBy(page, page.getByRole('link', { name, exact: true }).first());
export const field = (page, label) => page.getByLabel(label, { exact: true });
export const unfold = (page, title) => page.locator('summary', { hasText: title }).click();
export const textOf = (page, selector = 'main') => page.locator(selector).innerText();

export async function fill(page, values) {
  for (const [label, value] of Object.entries(values)) await field(page, label).fill(value);
}

/** Presses a button that asks first, and says yes. */
export async function confirm(page, name) {
  await page.getByRole('button', { name, exact: true }).click();
  await leaveBy(page, page.getByRole('button', { name: /^Yes, / }));
}

/** What axe-core finds in light and dark, and whether the page is wider than a phone. */
export async function faultsOf(page) {
  await page.evaluate(AXE);
  const run = (options) =>
    page.evaluate(
      // Preloading would fetch the stylesheet, which the CSP forbids.
      async (options) => (await window.axe.run({ ...options, preload: false, resultTypes: ['violations'] })).violations,
      options,
    );
  const violations = await run({});
  const size = page.viewportSize();
  await page.emulateMedia({ colorScheme: 'dark' });
  await page.setViewportSize({ width: 360, height: 740 });
  violations.push(
    ...(await run({ runOnly: ['color-contrast', 'link-in-text-block', 'target-size', 'scrollable-region-focusable'] })),
  );
  const overflows = await page.evaluate(() => document.documentElement.scrollWidth > window.innerWidth);
  await page.emulateMedia({ colorScheme: 'light' });
  await page.setViewportSize(size);
  return [
    ...violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`)),
    ...(overflows ? ['wider than a phone'] : []),
  ];
}
