import type { Preset } from '../preset.js';
import { apple } from './apple.js';
import { auth0 } from './auth0.js';
import { authentik } from './authentik.js';
import { bitbucket } from './bitbucket.js';
import { discord } from './discord.js';
import { facebook } from './facebook.js';
import { github } from './github.js';
import { gitlab } from './gitlab.js';
import { google } from './google.js';
import { keycloak } from './keycloak.js';
import { linkedin } from './linkedin.js';
import { microsoft } from './microsoft.js';
import { okta } from './okta.js';
import { orcid, orcidSandbox } from './orcid.js';
import { twitter } from './twitter.js';

export const PRESETS = new Map<string, Preset>(
  Object.entries({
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
  }),
);
