// Ways back to a client from a page.
import type { FastifyReply } from 'fastify';
import type { Client } from '../../clients/client.js';
import { withParameters } from '../../clients/redirect-uris.js';
import type { Service } from '../../service.js';
import { translatorFor } from '../language.js';
import { sendDialog } from '../layout.js';
import { Hidden, type Values } from '../ui/form.js';
import type { Children } from '../ui/parts.js';

export interface ClientResponse {
  redirectUri: string;
  isFormPost: boolean;
  values: Values;
}

export function ReturnButton({ response, atOnce, children }: { response: ClientResponse; atOnce?: true } & Children) {
  const { redirectUri, isFormPost, values } = response;
  if (!isFormPost) {
    return (
      <a class="button" href={withParameters(redirectUri, values)}>
        {children}
      </a>
    );
  }
  return (
    <form method="post" action={redirectUri} class="form" data-submit={atOnce}>
      <Hidden values={values} />
      <button type="submit" class="button">
        {children}
      </button>
    </form>
  );
}

/** OAuth 2.0 Form Post Response Mode. Without scripts, the user presses the button. */
export function sendFormPost(service: Service, reply: FastifyReply, client: Client, response: ClientResponse) {
  const t = translatorFor(service, reply.request);
  const body = (
    <ReturnButton response={response} atOnce>
      {t('action.continue')}
    </ReturnButton>
  );
  return sendDialog(service, reply, {
    title: t('form_post.title', { client: client.label }),
    body,
    leavesSite: true,
    enhanced: true,
  });
}
