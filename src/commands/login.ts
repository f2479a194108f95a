// The client's side of the device flow, RFC 8628.

import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import { z } from 'zod';
import { hasCode } from '../base/errors.js';
import { isObject, type Json } from '../base/json.js';
import { SECOND } from '../base/time.js';
import { isWebUrl } from '../base/values.js';
import { loadOutbound } from '../config/load.js';
import { createOutbound, type Outbound } from '../outbound/client.js';
import { isPlainHttp } from '../outbound/urls.js';
import { sourceOf } from './context.js';
import { show, tell } from './output.js';

const CLIENT_ID = 'passmint-cli';
const GRANT_TYPE = 'urn:ietf:params:oauth:grant-type:device_code';
/** In seconds: the default interval, and what each `slow_down` adds to it (sections 3.2 and 3.5). */
const STEP = 5;

const grantSchema = z.object({
  device_code: z.string(),
  user_code: z.string(),
  verification_uri: z.string(),
  verification_uri_complete: z.string().optional(),
  expires_in: z.number(),
  interval: z.number().min(0).default(STEP),
});

type Reply = { status: number; body: Json };

async function ask({ send }: Outbound, url: string, form?: Record<string, string>): Promise<Reply> {
  const headers = { 'content-type': 'application/x-www-form-urlencoded' };
  const { status, text } = await send(url, form && { method: 'POST', headers, body: `${new URLSearchParams(form)}` });
  try {
    const body: unknown = JSON.parse(text);
    return { status, body: isObject(body) ? body : {} };
  } catch {
    return { status, body: {} };
  }
}

const refusal = ({ status, body }: Reply) =>
  new Error(
    String(body.error_description ?? body.error ?? `The service sent an unexpected response (HTTP ${status}).`),
  );

/** The routes are at the URL itself, or under its /auth. */
async function findRoutes(outbound: Outbound, url: string): Promise<string> {
  for (const root of [url, `${url}/auth`]) {
    if ('login_url' in (await ask(outbound, `${root}/info`)).body) return root;
  }
  throw new Error(`Passmint was not found at ${url}. Give its base URL, with the route prefix if that is not /auth.`);
}

async function signIn(outbound: Outbound, root: string): Promise<Json> {
  const started = await ask(outbound, `${root}/device/code`, { client_id: CLIENT_ID });
  if (started.body.error === 'invalid_client') {
    throw new Error(
      `This service does not allow logins from a terminal. Its operator has to add ${CLIENT_ID} to OAUTH2_DEVICE_CLIENTS.`,
    );
  }
  const grant = grantSchema.safeParse(started.body).data;
  if (!grant) throw refusal(started);
  tell(
    `Open ${grant.verification_uri_complete ?? grant.verification_uri}`,
    `and approve the code ${grant.user_code}. Waiting…`,
  );

  const form = { grant_type: GRANT_TYPE, client_id: CLIENT_ID, device_code: grant.device_code };
  const deadline = Date.now() + grant.expires_in * SECOND;
  for (let { interval } = grant; Date.now() < deadline; ) {
    await sleep(interval * SECOND);
    // A service that is restarting still knows the code afterwards.
    const reply = await ask(outbound, `${root}/token`, form).catch((error) =>
      hasCode(error, 'provider_unreachable', 'provider_timeout') ? undefined : Promise.reject(error),
    );
    if (typeof reply?.body.access_token === 'string') return reply.body;
    if (!reply || reply.status >= 500 || reply.body.error === 'authorization_pending') continue;
    if (reply.body.error !== 'slow_down' && reply.status !== 429) throw refusal(reply);
    interval += STEP;
  }
  throw new Error('The code expired before it was approved. Start again.');
}

export function loginCommand(program: Command): void {
  program
    .command('login')
    .description('sign in from a terminal with the device flow, and print the token')
    .argument('<url>', "the service's base URL, with or without /auth")
    .option('--allow-http', 'allow plain HTTP to another machine; anyone on the network path can then read the token')
    .option('--json', 'print the whole response, including the refresh token')
    .action(async (typed: string, options) => {
      const url = (typed.includes('://') ? typed : `https://${typed}`).replace(/\/+$/, '');
      if (!isWebUrl(url) || /[?#]/.test(url)) throw new Error('Give a URL such as https://auth.example.org.');
      if (isPlainHttp(url) && !options.allowHttp)
        throw new Error(`${url} is plain HTTP. Use https, or add --allow-http.`);
      const outbound = createOutbound(loadOutbound(sourceOf(program)));
      try {
        const answer = await signIn(outbound, await findRoutes(outbound, url));
        show(options, answer, [String(answer.access_token)]);
      } finally {
        await outbound.close();
      }
    });
}
