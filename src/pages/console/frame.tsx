import type { FastifyReply, FastifyRequest } from 'fastify';
import type { PassmintError } from '../../base/errors.js';
import type { Admin } from '../../http/access.js';
import { sessionOf } from '../../http/browser-session.js';
import { optionalText, pageQuery } from '../../http/schemas.js';
import type { App } from '../../http/types.js';
import { userById } from '../../manage/records.js';
import type { Service } from '../../service.js';
import { sendPage } from '../layout.js';
import { path } from '../ui/context.js';
import { Content, type ContentProps } from '../ui/frames.js';
import { type Children, Link } from '../ui/parts.js';
import { Pager, Search } from '../ui/table.js';
import { Navigation, SECTIONS, type Section, sectionPath } from './navigation.js';

/** A part of the console. `adminOf` tells who made a request. */
export type ConsoleRoutes = (app: App, service: Service, adminOf: (request: FastifyRequest) => Admin) => void;

interface ConsolePage extends Pick<ContentProps, 'about' | 'action' | 'icon'> {
  section: Section;
  /** For a page below the section's list, to which it then links back. Default: the section's name. */
  title?: string;
  body: ContentProps['children'];
  error?: PassmintError;
  leavesSite?: boolean;
}

export async function sendConsole(service: Service, reply: FastifyReply, page: ConsolePage) {
  const { label } = SECTIONS[page.section];
  const { section, title = label, about, action, icon, error, leavesSite } = page;
  const userId = sessionOf(reply.request)?.user_id;
  const back = page.title && (
    <Link class="back" to={sectionPath(section)}>
      <span class="unseen">Back to </span>
      {label}
    </Link>
  );
  const body = (
    <div class="console">
      <Navigation current={section} user={userId ? await userById(service, userId) : undefined} />
      <Content {...{ title, about, action, icon, back }}>{page.body}</Content>
    </div>
  );
  const look = { stylesheet: 'console.css', enhanced: true } as const;
  return sendPage(service, reply, { title: `${title} · Passmint console`, body, error, leavesSite, ...look });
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
