import { interleave, loadOf } from '../load.js';
import { startPassmint } from '../passmint.js';
import { compare } from '../report.js';

const SITES = Array.from({ length: 100 }, (_, number) => `s${number}`);
const RULES = Array.from({ length: 20 }, (_, number) => ({ path: `/area/${number}`, allowed_permissions: ['search'] }));

export async function* measure(options) {
  const settings = SITES.flatMap((id) => [
    [`OAUTH2_SITE_${id.toUpperCase()}_ORIGINS`, `https://${id}.example.org`],
    [`OAUTH2_SITE_${id.toUpperCase()}_RULES`, JSON.stringify(RULES)],
  ]);
  const service = await startPassmint('sites', { OAUTH2_SITES: SITES.join(), ...Object.fromEntries(settings) });
  const { tokens } = await service.logins(1000);

  // Both routes get the headers that Traefik and Caddy send. Only the last rule fits the path.
  const requestsTo = (path) =>
    tokens.map((token, index) => ({
      path,
      header: ['Authorization', `Bearer ${token}`],
      more: [
        ['X-Forwarded-Host', `${SITES[index % SITES.length]}.example.org`],
        ['X-Forwarded-Uri', `/area/${RULES.length - 1}/pages/${index}?view=full`],
        ['X-Forwarded-Method', 'GET'],
      ],
    }));
  const rounds = await interleave(
    {
      check: await loadOf(service, requestsTo('/auth/check/forwarded')),
      '`/auth/forward`': await loadOf(service, requestsTo('/auth/forward?permission=search')),
    },
    options,
  );
  yield compare(rounds, '`/auth/check/forwarded`, 100 sites of 20 rules', 'check', '`/auth/forward`');
}
