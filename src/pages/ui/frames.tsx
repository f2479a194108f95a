// The two shapes that a page has: a small box for one question, and a full page with a header.
import type { ComponentChildren } from 'preact';
import { noticeFor } from '../notices.js';
import { useMessages, usePage } from './context.js';
import { type Children, Link } from './parts.js';

/** The operator's logo and name. Passmint's logo never stands beside another name. */
export function Brand({ hidesOwnName }: { hidesOwnName?: boolean }) {
  const { base, brand } = usePage();
  const isOwn = !brand.name && !brand.logo;
  const logo = isOwn ? `${base}/assets/icon.svg` : brand.logo;
  return (
    <span class="brand">
      {logo && <img src={logo} alt="" />}
      {isOwn && !hidesOwnName ? 'Passmint' : brand.name}
    </span>
  );
}

function Notice() {
  const text = noticeFor(usePage());
  return text ? (
    <p class="note good" role="status">
      {text}
    </p>
  ) : null;
}

function Support() {
  const { brand, t } = usePage();
  return brand.support ? (
    <footer class="support">
      <a href={brand.support}>{t('support.link')}</a>
    </footer>
  ) : null;
}

/** `about` stands under the title. */
export function Dialog({ title, about, children }: { title: string; about?: ComponentChildren } & Children) {
  return (
    <>
      <main class="dialog">
        <header>
          <Brand hidesOwnName />
          <h1>{title}</h1>
          {about && <p class="muted">{about}</p>}
        </header>
        <Notice />
        {children}
      </main>
      <Support />
    </>
  );
}

export interface ContentProps extends Children {
  title: string;
  about?: ComponentChildren;
  /** Before the title. */
  icon?: ComponentChildren;
  /** Beside the title. */
  action?: ComponentChildren;
  /** Above the title: the link to the list that this page is part of. */
  back?: ComponentChildren;
}

export const Content = ({ title, about, icon, action, back, children }: ContentProps) => (
  <main id="content" class="content">
    {back}
    <header class="heading">
      <div class="named">
        {icon}
        <div>
          <h1>{title}</h1>
          {about && <p class="muted">{about}</p>}
        </div>
      </div>
      {action}
    </header>
    <Notice />
    {children}
  </main>
);

/** `menu` is the links at the top right. */
export function Shell({ menu, ...content }: ContentProps & { menu: ComponentChildren }) {
  const t = useMessages();
  return (
    <div class="shell">
      <header class="top">
        <a class="skip" href="#content">
          {t('menu.skip')}
        </a>
        <Brand />
        <nav class="menu" aria-label={t('menu.name')}>
          {menu}
        </nav>
      </header>
      <Content {...content} />
      <Support />
    </div>
  );
}

export function Menu({ current, admin }: { current: string; admin: boolean }) {
  const t = useMessages();
  const entry = (to: string, name: string) => (
    <Link to={to} aria-current={to === current ? 'page' : undefined}>
      {name}
    </Link>
  );
  return (
    <>
      {admin && entry('/console', t('menu.console'))}
      {entry('/account', t('menu.account'))}
      {entry('/logout', t('action.sign_out'))}
    </>
  );
}
