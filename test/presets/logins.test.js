import { expect, test } from 'vitest';
import { PRESETS } from '../../src/providers/presets/index.js';
import { needsOpenssl } from '../providers/support/certificates.js';
import { STAND_INS as TESTED_WITH_PROVIDERS } from '../providers/support/stand-ins.js';
import { ADA } from './support/open-id.js';
import { LAB } from './support/research.js';
import { startPreset } from './support/start.js';

needsOpenssl();

const UNVERIFIED = { ...ADA, email_verified: false };
const AT_A_PROXY = { id: '28c5353b8bb34984@example.org', ...ADA, groups: [LAB] };
const AT_A_FORGE = { id: '7', username: 'ada-ex', groups: ['lab', 'lab:ops'] };

/** What each login puts into the JWT. The username is the id unless one is given. */
const CLAIMS = {
  cilogon: { id: 'http://cilogon.org/serverA/users/12345', ...UNVERIFIED },
  globus: { id: 'ae341a98-0000-4000-8000-000000000001', ...UNVERIFIED },
  helmholtz: AT_A_PROXY,
  egi: AT_A_PROXY,
  lifescience: AT_A_PROXY,
  nfdi: AT_A_PROXY,
  einfra_cz: AT_A_PROXY,
  surf_sram: AT_A_PROXY,
  indigo_iam: { id: '73f16d93-0000-4000-8000-000000000001', ...UNVERIFIED, groups: ['lab', 'lab/core'] },
  cern: { id: 'aexample', ...UNVERIFIED, groups: ['operator'] },
  switch_eduid: { id: 'AW3CJEEOCDQSNR4G', ...ADA },
  wikimedia: { id: '4242', ...ADA, name: 'Ada Ex', groups: ['user'] },
  feide: { id: '76a7a061-0000-4000-8000-000000000001', ...ADA },
  huggingface: { id: '62f0a1b2c3d4e5f600000001', username: 'ada-ex', ...ADA, groups: ['lab'] },
  gitea: { ...AT_A_FORGE, ...UNVERIFIED },
  codeberg: { ...AT_A_FORGE, ...ADA },
  slack: { id: 'U0R7JM', ...ADA },
  cognito: { id: '12345678-0000-4000-8000-000000000001', ...ADA, groups: ['lab'] },
  ping: { id: '0d1e2f3a-0000-4000-8000-000000000001', ...UNVERIFIED },
  zoom: { id: 'KDcuGIm1QgePTO8W', ...ADA },
  atlassian: { id: '112233aa-bb11', ...ADA },
  salesforce: { id: 'https://login.salesforce.com/id/00Dxx01/005xx01', ...ADA },
  figma: { id: '1100000000000000001', ...UNVERIFIED },
  box: { id: '11446498', ...UNVERIFIED },
  spotify: { id: 'aB3dE5fG7h', ...UNVERIFIED },
  naver: { id: '32742776', ...UNVERIFIED },
  yahoo: { id: 'JT4FACLQZI2OCE', ...ADA },
  notion: { id: 'e79a0b74', ...UNVERIFIED },
  dropbox: { id: 'dbid:AAH4f99T0taON', ...ADA },
  nextcloud: { id: 'ada ex', ...UNVERIFIED, groups: ['lab'] },
  reddit: { id: '1w72', name: 'ada_ex', email_verified: false },
  twitch: { id: '141981764', ...ADA },
  kakao: { id: '123456789', ...ADA },
  line: { id: 'U1234567890abcdef', ...UNVERIFIED },
};

test.each(Object.entries(CLAIMS))('%s signs a user in, with one token request', async (preset, expected) => {
  const { provider, internet, login } = await startPreset(preset);
  const { claims, detail } = await login();

  expect(detail).toBeUndefined();
  const { provider_user_id: id, username, name, email, email_verified = false, groups } = claims;
  expect({ id, username, name, email, email_verified, groups }).toEqual({ username: expected.id, ...expected });
  expect(internet.calls.filter((call) => call === `POST ${provider.token}`)).toHaveLength(1);
});

test('every preset is taken through a login', () => {
  expect([...PRESETS.keys()].sort()).toEqual(Object.keys({ ...TESTED_WITH_PROVIDERS, ...CLAIMS }).sort());
});
