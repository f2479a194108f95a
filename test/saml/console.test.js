import { expect, test } from 'vitest';
import { faultsOf, field, fill, follow, press, signIn, startSite, textOf, useWatchedChromium } from '../pages/site.js';
import { IDP, KEYS, metadataXml, samlLogins, sign } from './idp.js';

const openPage = useWatchedChromium();

test('an admin adds a SAML provider from its tile, tests it and changes it', async () => {
  const { app } = await startSite();
  const page = await signIn(await openPage(), app, 'ada', '/console/new-provider');
  await follow(page, 'SAML 2.0');
  expect(await textOf(page)).toContain(`${app.url}/saml/saml/metadata`);
  await press(page, 'Add provider');
  expect(await textOf(page)).toContain('Metadata URL is required');
  await fill(page, { Metadata: sign(metadataXml()), Label: 'University' });
  await press(page, 'Test connection');
  expect(await textOf(page)).toContain(IDP);
  expect(await faultsOf(page)).toEqual([]);
  await press(page, 'Add provider');

  expect(await field(page, 'Client ID').count()).toBe(0);
  await page.locator('summary', { hasText: 'Keys, requests and scopes' }).click();
  await fill(page, { 'Metadata certificate': KEYS.certificate });
  await press(page, 'Save');
  expect((await app.admin('GET', '/providers/saml')).body.metadata_certificate).toContain('BEGIN CERTIFICATE');
  await press(page, 'Try it');
  expect(await textOf(page)).toContain('saml:staff');
  expect((await samlLogins(app, 'saml').login({ attributes: { uid: 'cleo' } })).claims.sub).toBe('saml:cleo');
});
