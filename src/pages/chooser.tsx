import type { FastifyReply } from 'fastify';
import { withoutEmpty } from '../base/json.js';
import { publicPath } from '../http/cookies.js';
import { LISTED, skipBroken } from '../providers/registry.js';
import type { Service } from '../service.js';
import type { ProviderSummary } from '../store/providers.js';
import { sendDialog } from './layout.js';
import { path, textsOf } from './ui/context.js';
import { Field, Hidden, Submit } from './ui/form.js';
import { Link, Note } from './ui/parts.js';

/** Providers beyond these go into a list to pick from. */
const BUTTONS = 8;

/** Whether an email address could lead anywhere. Among many providers that is assumed, to spare reading them all. */
async function routesByEmail({ providers }: Service, usable: ProviderSummary[]): Promise<boolean> {
  if (usable.length > BUTTONS) return true;
  const found = await Promise.all(usable.map(({ id }) => providers.find(id).catch(skipBroken)));
  return found.some((provider) => provider?.login_domains?.length);
}

export function Legal({ terms, privacy }: { terms?: string; privacy?: string }) {
  if (!terms && !privacy) return null;
  return (
    <p class="hint">
      Before you sign in, read the {terms && <a href={terms}>terms of use</a>}
      {terms && privacy && ' and the '}
      {privacy && <a href={privacy}>privacy notice</a>}.
    </p>
  );
}

/** `asked` holds the login URL's parameters, which every way on from here carries along. */
export async function sendChooser(
  service: Service,
  reply: FastifyReply,
  usable: ProviderSummary[],
  asked: Record<string, unknown>,
) {
  const { config } = service;
  const carried = withoutEmpty(textsOf(asked));
  const query = Object.keys(carried).length > 0 ? `?${new URLSearchParams(carried)}` : '';
  const action = `${publicPath(config)}/login`;
  const shown = usable.filter(({ listed }) => listed === LISTED.shown);
  const more = shown.slice(BUTTONS).toSorted((a, b) => a.label.localeCompare(b.label));
  const asksEmail = shown.length === 0 || (await routesByEmail(service, usable));

  const body = (
    <>
      {asksEmail && carried.login_hint && (
        <Note tone="warn">
          No provider is set up for that address.{' '}
          {shown.length > 0 ? 'Pick one below.' : 'Check it, or use the sign-in link that your organisation gave you.'}
        </Note>
      )}
      {shown.slice(0, BUTTONS).map(({ id, label }) => (
        <Link key={id} class="button" to={path`/login/${id}` + query}>
          Continue with {label}
        </Link>
      ))}
      {more.length > 0 && (
        <form action={action} class="form">
          <Hidden values={carried} />
          <Field
            name="provider"
            label="Other providers"
            required
            options={[['', 'Pick one'], ...more.map(({ id, label }) => [id, label] as const)]}
          />
          <button type="submit" class="button">
            Continue with this provider
          </button>
        </form>
      )}
      {asksEmail && shown.length > 0 && <p class="divider">or</p>}
      {asksEmail && (
        <form action={action} class="form">
          <Hidden values={{ ...carried, login_hint: undefined }} />
          <label class="field">
            Work email
            <input
              type="email"
              name="login_hint"
              value={carried.login_hint}
              autocomplete="email"
              maxlength={320}
              required
            />
          </label>
          <Submit>Continue with email</Submit>
        </form>
      )}
      <Legal terms={config.termsUrl} privacy={config.privacyUrl} />
    </>
  );
  return sendDialog(service, reply, { title: 'Sign in', body, leavesSite: true });
}
