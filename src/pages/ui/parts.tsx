import type { ComponentChildren, JSX } from 'preact';
import { isWebUrl } from '../../base/values.js';
import { useMessages, usePage } from './context.js';
import { Icon } from './icons.js';

export type Children = { children?: ComponentChildren };
export type Tone = 'good' | 'warn' | 'bad' | 'plain';

/** `to` is a path below the route prefix. */
export function Link({ to, ...rest }: { to: string; class?: string; 'aria-current'?: 'page' } & Children) {
  return <a href={usePage().base + to} {...rest} />;
}

/** Anything but an http or https URL stays text. */
export function OutsideLink({ url, children = url }: { url: string } & Children) {
  if (!isWebUrl(url)) return <span>{children}</span>;
  return (
    <a href={url} rel="noreferrer nofollow">
      {children}
    </a>
  );
}

export function Card({
  title,
  about,
  action,
  children,
}: { title: string; about?: string; action?: JSX.Element } & Children) {
  return (
    <section class="card">
      <header>
        <div>
          <h2>{title}</h2>
          {about && <p class="muted">{about}</p>}
        </div>
        {action}
      </header>
      {children}
    </section>
  );
}

export function Fold({ title, open, children }: { title: string; open?: boolean } & Children) {
  return (
    <details class="fold" open={open}>
      <summary>{title}</summary>
      {children}
    </details>
  );
}

/** Rows with nothing to show are left out. */
export function Facts({ rows }: { rows: [name: string, value: ComponentChildren][] }) {
  return (
    <dl class="facts">
      {rows
        .filter(([, value]) => value)
        .map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}

export const Badge = ({ tone = 'plain', children }: { tone?: Tone } & Children) => (
  <span class={`badge ${tone}`}>{children}</span>
);

export const Note = ({ tone, children }: { tone: Tone } & Children) => <div class={`note ${tone}`}>{children}</div>;

/** The response to a form. It takes the focus, which scrolls to it and has it read out. */
export const Outcome = ({ children }: Children) => (
  <div class="outcome" tabindex={-1} autofocus>
    {children}
  </div>
);

export function Tags({ names, none }: { names: string[]; none?: string }) {
  const t = useMessages();
  if (names.length === 0) return <span class="muted">{none ?? t('value.none')}</span>;
  return (
    <ul class="tags">
      {names.map((name) => (
        <li key={name}>{name}</li>
      ))}
    </ul>
  );
}

/** In UTC, until the script makes it relative or, with `seconds`, local. */
export function Time({ at, seconds }: { at: string | null; seconds?: boolean }) {
  const t = useMessages();
  return at ? (
    <time datetime={at} data-exact={seconds}>
      {t.time(at, seconds)}
    </time>
  ) : (
    <span class="muted">{t('value.never')}</span>
  );
}

/** One click selects all of it. The script reveals the button that copies it. */
export function Copyable({ children }: Children) {
  const t = useMessages();
  return (
    <span class="copyable">
      <code>{children}</code>
      <button type="button" aria-label={t('action.copy')} title={t('action.copy')} hidden>
        <Icon name="copy" />
        <Icon name="check" />
      </button>
      <span class="unseen" role="status" data-text={t('action.copied')} />
    </span>
  );
}

/** Shows what stands between backticks as code. */
export const Prose = ({ text }: { text: string }) => (
  <>{text.split('`').map((part, index) => (index % 2 ? <code key={part}>{part}</code> : part))}</>
);

export const formatCount = (count: number): string => count.toLocaleString('en');

export const asText = (value: unknown): string => (typeof value === 'string' ? value : (JSON.stringify(value) ?? ''));

/** A field's name as a label: `client_id` is "Client ID". */
export const labelOf = (name: string): string =>
  name
    .replaceAll('_', ' ')
    .replace(/\b(?:id|ur[il](?=s?\b)|http|pkce|jwks|ttl)(?=s?\b)|^./g, (letters) => letters.toUpperCase());
