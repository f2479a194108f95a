import type { FastifyReply } from 'fastify';
import type { PassmintError } from '../../errors.js';
import type { Service } from '../../service.js';
import { publicPath } from '../cookies.js';
import { sendPage } from './layout.js';

export function sendErrorPage(service: Service, reply: FastifyReply, error: PassmintError) {
  const login = `${publicPath(service.config)}/login`;
  const body = (
    <main>
      <h1>That did not work</h1>
      <p>{error.message}</p>
      <a href={login}>Sign in again</a> <a href={`${login}?switch=true`}>Use another account</a>
      <code>{error.code}</code>
    </main>
  );
  return sendPage(service, reply, { title: 'That did not work', body });
}
