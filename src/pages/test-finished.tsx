import type { FastifyReply } from 'fastify';
import type { Service } from '../service.js';
import { translatorFor } from './language.js';
import { sendDialog } from './layout.js';

/** For a test sign-in that the command line or the admin API began. The report is for admins, so it is not here. */
export function sendTestFinished(service: Service, reply: FastifyReply) {
  const t = translatorFor(service, reply.request);
  return sendDialog(service, reply, { title: t('test_finished.title'), body: <p>{t('test_finished.text')}</p> });
}
