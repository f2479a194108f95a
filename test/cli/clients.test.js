// test/oidc-clients uses the other verbs beside a running service.
import { expect, test } from 'vitest';
import { tempFolder } from '../support/machine.js';
import { commandsFor } from './support.js';

test('a client that names a resource which does not exist is saved, with a warning', async () => {
  const cli = commandsFor({ OIDC_RESOURCES: 'data', OIDC_RESOURCE_DATA_URL: 'https://data.test' }, tempFolder());
  const { code, stderr } = await cli.run('clients add wiki --redirect-uris https://wiki.test/cb --resources data,nots');
  expect([code, stderr.match(/There is no resource \w+/g)]).toEqual([0, ['There is no resource nots']]);
});
