// The two shapes that a page has: a small box for one question, and a full page with a header.
import type { ComponentChildren } from 'preact';
import { noticeFor } from '../notices.js';
import { usePage } from './context.js';
import { type Children, Link } from './parts.js';

const Logo = ({ size }: { size: number }) => (
  <img src={`${usePage().base}/assets/icon.svg`} alt="" width={size} height={size} />
);

function Notice() {
  const text = noticeFor(usePage().query.done);
  return text ? (
    <p class="note good" role="status">
      {text}
    </p>
  ) : null;
}

export function Dialog({ title, children }: { title: string } & Children) {
  return (
    <main class="dialog">
      <Logo size={40} />
      <h1>{title}</h1>
      <Notice />
      {children}
    </main>
  );
}

export const Brand = () => (
  <span class="brand">
    <Logo size={26} />
    Passmint
  </span>
);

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
export const Shell = ({ menu, ...content }: ContentProps & { menu: ComponentChildren }) => (
  <div class="shell">
    <header class="top">
      <a class="skip" href="#content">
        Skip to content
      </a>
      <Brand />
      <nav class="menu" aria-label="Site">
        {menu}
      </nav>
    </header>
    <Content {...content} />
  </div>
);

export function Menu({ current, admin }: { current: string; admin: boolean }) {
  const entry = (to: string, name: string) => (
    <Link to={to} aria-current={to === current ? 'page' : undefined}>
      {name}
    </Link>
  );
  return (
    <>
      {admin && entry('/console', 'Console')}
      {entry('/account', 'Account')}
      {entry('/logout', 'Sign out')}
    </>
  );
}
