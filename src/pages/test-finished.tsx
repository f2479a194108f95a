import type { FastifyReply } from 'fastify';
import type { Service } from '../service.js';
import { sendDialog } from './layout.js';

/** For a test sign-in that the command line or the admin API began. The report is for admins, so it is not here. */
export const sendTestFinished = (service: Service, reply: FastifyReply) =>
  sendDialog(service, reply, {
    title: 'The test is finished',
    body: (
      <p>
        The result is where the test was started, such as your terminal. Nobody was signed in. You can close this tab.
      </p>
    ),
  });
