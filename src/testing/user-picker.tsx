import { render } from 'preact-render-to-string';
import type { MockUser } from './behaviour.js';

const STYLE = `
  :root { color-scheme: light dark; font: 16px/1.5 Inter, system-ui, sans-serif }
  main { max-width: 24rem; margin: 12vh auto; padding: 0 1rem }
  a { display: block; margin: .75rem 0; padding: .75rem 1rem; border: 1px solid GrayText; border-radius: .5rem; color: inherit; text-decoration: none }
  a:hover { border-color: currentColor }
  small { display: block }`;

/** The mock provider's stand-in for a sign-in form. */
export function userPicker(url: URL, users: MockUser[]): string {
  const link = (name: string, value: string) =>
    `?${new URLSearchParams({ ...Object.fromEntries(url.searchParams), [name]: value })}`;
  return `<!doctype html>${render(
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>Mock provider</title>
        <style>{STYLE}</style>
      </head>
      <body>
        <main>
          <h1>Mock provider</h1>
          <p>This stands in for a real provider's sign-in page. Pick who you are.</p>
          {users.map(({ sub, name, email, groups }) => (
            <a key={sub} href={link('picked', sub)}>
              <strong>{String(name ?? sub)}</strong>
              <small>{[email, Array.isArray(groups) && groups.join(', ')].filter(Boolean).join(' · ')}</small>
            </a>
          ))}
          <a href={link('cancel', 'true')}>Cancel</a>
        </main>
      </body>
    </html>,
  )}`;
}
