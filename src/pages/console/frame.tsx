import type { FastifyReply, FastifyRequest } from 'fastify';
import type { PassmintError } from '../../base/errors.js';
import type { Admin } from '../../http/access.js';
import { sessionOf } from '../../http/browser-session.js';
import { optionalText, pageQuery } from '../../http/schemas.js';
import type { App } from '../../http/types.js';
import type { Service } from '../../service.js';
import { sendPage } from '../layout.js';
import { path } from '../ui/context.js';
import { Menu, Shell, type ShellProps } from '../ui/frames.js';
import { type Children, Link } from '../ui/parts.js';
import { Pager, Search } from '../ui/table.js';

/** A part of the console. `adminOf` tells who made a request. */
export type ConsoleRoutes = (app: App, service: Service, adminOf: (request: FastifyRequest) => Admin) => void;

const SECTIONS = {
  providers: 'Providers',
  users: 'Users',
  connections: 'Connections',
  sessions: 'Sessions',
  teams: 'Teams',
  keys: 'Signing keys',
  workloads: 'Workloads',
  audit: 'Audit log',
};

type Section = keyof typeof SECTIONS;

interface ConsolePage extends Pick<ShellProps, 'about' | 'action'> {
  section: Section;
  /** Default: the section's name. */
  title?: string;
  body: ShellProps['children'];
  error?: PassmintError;
}

export function sendConsole(service: Service, reply: FastifyReply, page: ConsolePage) {
  const { section, title = SECTIONS[section], about, action, error } = page;
  const sidebar = (
    <nav class="sidebar" aria-label="Console">
      {Object.entries(SECTIONS).map(([name, label]) => (
        <Link key={name} to={`/console/${name}`} aria-current={name === section ? 'page' : undefined}>
          {label}
        </Link>
      ))}
    </nav>
  );
  // A console link's session has no user.
  const menu = <Menu current="/console" admin account={Boolean(sessionOf(reply.request)?.user_id)} />;
  const body = <Shell {...{ title, about, action, menu, sidebar }}>{page.body}</Shell>;
  return sendPage(service, reply, { title: `${title} · Passmint console`, body, error });
}

/** A table with its search box and its links to further pages. */
export const Listing = ({ of, by, next, children }: { of: Section; by: string; next: string | null } & Children) => (
  <div class="card">
    <Search to={`/console/${of}`} by={by} />
    {children}
    <Pager to={`/console/${of}`} next={next} />
  </div>
);

export const userPath = (id: string) => path`/console/users/${id}`;
export const providerPath = (id: string) => path`/console/providers/${id}`;

/** For a list that can be narrowed to one user. */
export const ofUserQuery = pageQuery.extend({ user_id: optionalText });
