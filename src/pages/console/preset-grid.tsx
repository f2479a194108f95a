import type { Preset } from '../../providers/preset.js';
import { path, usePage } from '../ui/context.js';
import { ProviderIcon } from '../ui/icons.js';
import { Link } from '../ui/parts.js';
import { presetLabel } from './provider-form.js';

/** The server hides what the search does not match. The script does the same while one types. */
export function PresetGrid({ presets, at }: { presets: Map<string, Preset>; at: string }) {
  const { base, query } = usePage();
  const wanted = query.q?.trim().toLowerCase() ?? '';
  const tiles = [...presets].map(([name, preset]) => {
    const label = presetLabel(name, preset);
    return { label, icon: preset.icon, choice: path`preset=${name}`, keywords: `${name} ${label}`.toLowerCase() };
  });
  tiles.push({ label: 'SAML 2.0', icon: undefined, choice: 'protocol=saml', keywords: 'saml 2.0 shibboleth' });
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
          {tiles.map(({ label, icon, choice, keywords }) => (
            <li key={choice} data-keywords={keywords} hidden={!keywords.includes(wanted)}>
              <Link class="tile" to={`${at}?${choice}`}>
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
