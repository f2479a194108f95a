// What shows only when the settings are seen together.

import { suggest } from '../base/values.js';
import type { Environment } from './environment.js';
import type { SettingName, Settings } from './settings.js';

export function checkCombinations({ problems, warnings }: Environment, s: Settings, base: URL): void {
  const refuse = (when: unknown, name: SettingName, problem: string) => {
    if (when && !(name in problems) && !(`${name}_FILE` in problems)) problems[name] = problem;
  };
  const domain = s.OAUTH2_COOKIE_DOMAIN;
  const postgres = !s.DATABASE_URL.startsWith('sqlite:');
  refuse(
    postgres && !s.OAUTH2_SECRET,
    'OAUTH2_SECRET',
    'is required with PostgreSQL. Make one with: openssl rand -base64 32',
  );
  refuse(
    domain && !(domain === base.hostname || (domain.includes('.') && base.hostname.endsWith(`.${domain}`))),
    'OAUTH2_COOKIE_DOMAIN',
    `must be ${base.hostname}, the host of OAUTH2_BASE_URL, or a domain above it, with no scheme or port.`,
  );
  refuse(
    s.OAUTH2_COOKIE_SAME_SITE === 'none' && base.protocol !== 'https:',
    'OAUTH2_COOKIE_SAME_SITE',
    'can be none only with an https OAUTH2_BASE_URL; browsers drop the cookie otherwise.',
  );
  refuse(
    /^passmint_(session|gate|login)/.test(s.OAUTH2_COOKIE_NAME),
    'OAUTH2_COOKIE_NAME',
    'is taken. Choose another.',
  );
  refuse(
    s.OAUTH2_WEBHOOK_URL && !s.OAUTH2_WEBHOOK_SECRET,
    'OAUTH2_WEBHOOK_SECRET',
    'is required with OAUTH2_WEBHOOK_URL.',
  );
  refuse(
    s.OAUTH2_WEBHOOK_SECRET && !s.OAUTH2_WEBHOOK_URL,
    'OAUTH2_WEBHOOK_URL',
    'is required with OAUTH2_WEBHOOK_SECRET.',
  );
  refuse(s.METRICS_PORT && s.METRICS_PORT === s.PORT, 'METRICS_PORT', 'must differ from PORT.');
  refuse(
    s.OAUTH2_ADMIN_TOKEN && s.OAUTH2_ADMIN_TOKEN === s.OAUTH2_API_KEY,
    'OAUTH2_ADMIN_TOKEN',
    'must differ from OAUTH2_API_KEY.',
  );
  if (s.DATABASE_URL === 'sqlite::memory:')
    warnings.push('DATABASE_URL is in memory: a restart loses all users and keys.');
  if (s.OAUTH2_DEFAULT_USER_PERMISSIONS.includes('admin')) {
    warnings.push('OAUTH2_DEFAULT_USER_PERMISSIONS includes admin: every new user can run the console.');
  }
}

export function warnOfUnknownNames({ names, known, warnings }: Environment): void {
  for (const name of names) {
    if (!/^(OAUTH2?|JWT)_/i.test(name) || known.has(name)) continue;
    warnings.push(`${name} is not a known setting and is ignored.${suggest(name.toUpperCase(), known)}`);
  }
}
