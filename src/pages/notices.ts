// A change ends in a redirect that names its notice. The texts are fixed, so a link cannot put words on a page.
import type { FastifyReply } from 'fastify';
import type { Service } from '../service.js';
import type { MessageKey } from './messages/translator.js';
import type { PageState } from './ui/context.js';

/** The console's own. Those that visitors see are messages, with keys that begin with `notice.`. */
const NOTICES = {
  signed_out: 'All sessions of this user have ended.',
  provider_saved: 'The provider is saved. It takes effect at once.',
  provider_rebound: 'The change is confirmed. Logins work again.',
  provider_deleted: 'The provider is deleted.',
  user_added: 'The user is added.',
  user_saved: 'The user is saved.',
  user_approved: 'The user is approved, and can sign in now.',
  user_renamed: 'The user is renamed, and has to sign in again.',
  user_deleted: 'The user and their personal data are deleted.',
  team_deleted: 'The team is deleted.',
  key_rotated: 'A new key is published. It starts signing in a moment.',
  key_revoked: 'The key is revoked, and every token that it signed.',
  definition_saved: 'The settings are saved. They take effect at once.',
  definition_deleted: 'It is deleted.',
  grant_ended: 'The grant has ended, and its tokens are revoked.',
  workload_saved: 'The workload is saved.',
  workload_deleted: 'The workload is deleted, and its tokens have ended.',
};

type NoticeIn<Key> = Key extends `notice.${infer Name}` ? Name : never;
type Notice = keyof typeof NOTICES | NoticeIn<MessageKey>;

export const noticeFor = ({ query: { done = '' }, t, forOperators }: PageState): string | undefined =>
  forOperators && Object.hasOwn(NOTICES, done) ? NOTICES[done as keyof typeof NOTICES] : t.find(`notice.${done}`);

export const noticeUrl = ({ config }: Service, path: string, notice: Notice): string =>
  `${config.publicUrl}${path}${path.includes('?') ? '&' : '?'}done=${notice}`;

export const redirectWithNotice = (service: Service, reply: FastifyReply, path: string, notice: Notice) =>
  reply.redirect(noticeUrl(service, path, notice), 303);
