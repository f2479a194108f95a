import type { Preset } from '../preset.js';
import { apple } from './apple.js';
import { atlassian } from './atlassian.js';
import { auth0 } from './auth0.js';
import { authentik } from './authentik.js';
import { bitbucket } from './bitbucket.js';
import { box } from './box.js';
import { cern } from './cern.js';
import { cilogon } from './cilogon.js';
import { codeberg } from './codeberg.js';
import { cognito } from './cognito.js';
import { discord } from './discord.js';
import { dropbox } from './dropbox.js';
import { egi } from './egi.js';
import { einfraCz } from './einfra-cz.js';
import { facebook } from './facebook.js';
import { feide } from './feide.js';
import { figma } from './figma.js';
import { gitea } from './gitea.js';
import { github } from './github.js';
import { gitlab } from './gitlab.js';
import { globus } from './globus.js';
import { google } from './google.js';
import { helmholtz } from './helmholtz.js';
import { huggingface } from './huggingface.js';
import { indigoIam } from './indigo-iam.js';
import { kakao } from './kakao.js';
import { keycloak } from './keycloak.js';
import { lifescience } from './lifescience.js';
import { line } from './line.js';
import { linkedin } from './linkedin.js';
import { microsoft } from './microsoft.js';
import { naver } from './naver.js';
import { nextcloud } from './nextcloud.js';
import { nfdi } from './nfdi.js';
import { notion } from './notion.js';
import { okta } from './okta.js';
import { orcid, orcidSandbox } from './orcid.js';
import { ping } from './ping.js';
import { reddit } from './reddit.js';
import { salesforce } from './salesforce.js';
import { slack } from './slack.js';
import { spotify } from './spotify.js';
import { surfSram } from './surf-sram.js';
import { switchEduid } from './switch-eduid.js';
import { twitch } from './twitch.js';
import { twitter } from './twitter.js';
import { wikimedia } from './wikimedia.js';
import { yahoo } from './yahoo.js';
import { zoom } from './zoom.js';

const FIRST_RELEASE = {
  github,
  google,
  microsoft,
  apple,
  gitlab,
  discord,
  twitter,
  facebook,
  linkedin,
  bitbucket,
  orcid,
  orcid_sandbox: orcidSandbox,
  keycloak,
  authentik,
  auth0,
  okta,
};

// A new preset goes here: someone's provider may already have its name as an id, and must not change.
const ADDED_LATER = {
  cilogon,
  globus,
  helmholtz,
  egi,
  lifescience,
  nfdi,
  einfra_cz: einfraCz,
  surf_sram: surfSram,
  indigo_iam: indigoIam,
  cern,
  switch_eduid: switchEduid,
  wikimedia,
  feide,
  huggingface,
  gitea,
  codeberg,
  slack,
  cognito,
  ping,
  zoom,
  atlassian,
  salesforce,
  figma,
  box,
  spotify,
  naver,
  yahoo,
  notion,
  dropbox,
  nextcloud,
  reddit,
  twitch,
  kakao,
  line,
};

export const PRESETS = new Map<string, Preset>([
  ...Object.entries(FIRST_RELEASE),
  ...Object.entries(ADDED_LATER).map(([name, preset]) => [name, { ...preset, addedLater: true }] as const),
]);
