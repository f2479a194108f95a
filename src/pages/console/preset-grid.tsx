import type { Preset } from '../../providers/preset.js';
import { path, usePage } from '../ui/context.js';
import { ProviderIcon } from '../ui/icons.js';
import { Link } from '../ui/parts.js';
import { presetLabel } from './provider-form.js';

/** These come first, since they fit any provider. `#other` is the form below the grid. */
const PROTOCOLS = [
  { label: 'OpenID Connect', icon: undefined, to: '#other', keywords: 'openid connect oidc oauth 2.0 generic other' },
  { label: 'SAML 2.0', icon: undefined, to: '?protocol=saml', keywords: 'saml 2.0 shibboleth' },
];

/** The server hides what the search does not match. The script does the same while one types. */
export function PresetGrid({ presets, at }: { presets: Map<string, Preset>; at: string }) {
  const { base, query } = usePage();
  const wanted = query.q?.trim().toLowerCase() ?? '';
  const named = [...presets].map(([name, preset]) => {
    const label = presetLabel(name, preset);
    const keywords = [name, label, ...(preset.aliases ?? [])].join(' ').toLowerCase();
    return { label, icon: preset.icon, to: path`?preset=${name}`, keywords };
  });
  const tiles = [...PROTOCOLS, ...named];
  const hint = 'Search the presets';
  return (
    <>
      <search>
        <form action={base + at} class="search">
          <input type="search" name="q" value={query.q} aria-label={hint} placeholder={hint} data-filters="presets" />
          <button type="submit" class="button">
            Search
          </button>
        </form>
      </search>
      <div id="presets">
        <ul class="tiles">
          {tiles.map(({ label, icon, to, keywords }) => (
            <li key={to} data-keywords={keywords} hidden={!keywords.includes(wanted)}>
              <Link class="tile" to={at + to}>
                <ProviderIcon icon={icon} label={label} />
                {label}
              </Link>
            </li>
          ))}
        </ul>
        <p class="empty" hidden={tiles.some(({ keywords }) => keywords.includes(wanted))}>
          No preset has that name. You can still add the provider by its issuer.
        </p>
      </div>
    </>
  );
}
