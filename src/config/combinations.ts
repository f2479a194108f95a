// What shows only when the settings are seen together.

import { suggest } from '../base/values.js';
import { isSqlite } from './database-url.js';
import type { Environment } from './environment.js';
import type { SettingName, Settings } from './settings.js';

export function checkCombinations({ problems, warnings }: Environment, s: Settings, base: URL): void {
  const refuse = (when: unknown, name: SettingName, problem: string) => {
    if (when && !(name in problems) && !(`${name}_FILE` in problems)) problems[name] = problem;
  };
  const domain = s.OAUTH2_COOKIE_DOMAIN;
  const postgres = !isSqlite(s.DATABASE_URL);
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
  refuse(
    s.JWT_ISSUER.replace(/\/$/, '') === `${base.href.replace(/\/$/, '')}${s.OAUTH2_ROUTE_PREFIX}/oidc`,
    'JWT_ISSUER',
    'is the issuer of the OpenID provider, whose tokens must not pass for your own. Choose another, such as auto.',
  );
  refuse(s.METRICS_PORT && s.METRICS_PORT === s.PORT, 'METRICS_PORT', 'must differ from PORT.');
  refuse(
    s.OAUTH2_ADMIN_TOKEN && s.OAUTH2_ADMIN_TOKEN === s.OAUTH2_API_KEY,
    'OAUTH2_ADMIN_TOKEN',
    'must differ from OAUTH2_API_KEY.',
  );
  if (s.OAUTH2_DEFAULT_USER_PERMISSIONS.includes('admin')) {
    warnings.push('OAUTH2_DEFAULT_USER_PERMISSIONS includes admin: every new user can run the console.');
  }
}

/** Valid values of single settings that are probably mistakes. */
export function warnOfLikelyMistakes({ warnings }: Environment, s: Settings, typed: Record<string, string>): void {
  const warn = (when: unknown, name: SettingName, warning: string) => when && warnings.push(`${name} ${warning}`);
  for (const name of ['OAUTH2_AUDIT_RETENTION', 'OAUTH2_SESSION_TTL', 'OAUTH2_SESSION_IDLE_TTL'] as const) {
    const amount = typed[name] ?? '';
    warn(
      /^\d+$/.test(amount) && Number(amount) <= 365,
      name,
      `is ${amount} seconds. Write ${amount}s, or ${amount}d for days.`,
    );
  }
  warn(
    /^\d{4,}$/.test(typed.OAUTH2_HTTP_TIMEOUT ?? ''),
    'OAUTH2_HTTP_TIMEOUT',
    'counts as seconds. For milliseconds, add ms.',
  );
  warn(
    /\/|^[^:]*:\d+$|\]:/.test(typed.HOST ?? ''),
    'HOST',
    'must be only an address, such as 0.0.0.0. The port goes in PORT, and the public URL in OAUTH2_BASE_URL.',
  );
  warn(
    s.OAUTH2_BASE_URL?.replace(/\/callback$/, '').match(/^\w+:\/\/[^/]+(.*)/)?.[1] === s.OAUTH2_ROUTE_PREFIX,
    'OAUTH2_BASE_URL',
    `has the path ${s.OAUTH2_ROUTE_PREFIX}, which Passmint adds again. Leave it out, unless your proxy strips it.`,
  );
  warn(
    s.OAUTH2_DEVICE_CLIENTS?.some((id) => id.includes(' ')),
    'OAUTH2_DEVICE_CLIENTS',
    'has a client id with a space in it. Put commas between several.',
  );
}

/** Kubernetes sets these for a Service whose name starts with "oauth2" or "jwt". */
const SERVICE_LINK = /_SERVICE_(HOST|PORT)|_PORT_\d+_(TCP|UDP|SCTP)/;

export function warnOfUnknownNames({ names, known, warnings }: Environment): void {
  for (const name of names) {
    if (!/^(OAUTH2?|JWT)_/i.test(name) || known.has(name) || SERVICE_LINK.test(name)) continue;
    warnings.push(`${name} is not a known setting and is ignored.${suggest(name.toUpperCase(), known)}`);
  }
}
