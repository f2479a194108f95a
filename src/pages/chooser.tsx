import type { FastifyReply } from 'fastify';
import { withoutEmpty } from '../base/json.js';
import { publicPath } from '../http/cookies.js';
import { lastProvider } from '../http/visitor-cookies.js';
import { LISTED, skipBroken } from '../providers/registry.js';
import type { Service } from '../service.js';
import type { ProviderSummary } from '../store/providers.js';
import { destinationOf } from './destination.js';
import { translatorFor } from './language.js';
import { sendDialog } from './layout.js';
import { path, textsOf, useMessages } from './ui/context.js';
import { Field, Hidden, Submit } from './ui/form.js';
import { ProviderIcon } from './ui/icons.js';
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
  const t = useMessages();
  if (!terms && !privacy) return null;
  const links = { terms: <a href={terms}>{t('legal.terms')}</a>, privacy: <a href={privacy}>{t('legal.privacy')}</a> };
  return (
    <p class="hint legal">
      {t.rich(terms && privacy ? 'legal.both' : terms ? 'legal.only_terms' : 'legal.only_privacy', links)}
    </p>
  );
}

/** The first few in their order. The one used last always gets a button. */
async function loadButtons({ providers }: Service, shown: ProviderSummary[], last: string | undefined) {
  const chosen = shown.filter(({ id }, index) => index < BUTTONS || id === last);
  return Promise.all(
    chosen.map(async ({ id, label }) => ({
      id,
      label,
      icon: (await providers.find(id).catch(skipBroken))?.quirks.icon,
    })),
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
  const last = lastProvider(reply.request);
  const buttons = await loadButtons(service, shown, last);
  const more = shown
    .slice(BUTTONS)
    .filter(({ id }) => id !== last)
    .toSorted((a, b) => a.label.localeCompare(b.label));
  const asksEmail = shown.length === 0 || (await routesByEmail(service, usable));
  const t = translatorFor(service, reply.request);
  const destination = await destinationOf(service, t, carried);

  const body = (
    <>
      {asksEmail && carried.login_hint && (
        <Note tone="warn">{t(shown.length > 0 ? 'chooser.unknown_email' : 'chooser.unknown_email_no_list')}</Note>
      )}
      {buttons.map(({ id, label, icon }) => (
        <Link key={id} class="button provider" to={path`/login/${id}` + query}>
          <ProviderIcon icon={icon} label={label} />
          {t('chooser.continue_with', { provider: label })}
          {id === last && <span class="badge last-used"> {t('chooser.last_used')}</span>}
        </Link>
      ))}
      {more.length > 0 && (
        <form action={action} class="form">
          <Hidden values={carried} />
          <Field
            name="provider"
            label={t('chooser.other_providers')}
            required
            options={[['', t('chooser.pick_one')], ...more.map(({ id, label }) => [id, label] as const)]}
          />
          <button type="submit" class="button">
            {t('chooser.continue_with_picked')}
          </button>
        </form>
      )}
      {asksEmail && shown.length > 0 && <p class="divider">{t('chooser.or')}</p>}
      {asksEmail && (
        <form action={action} class="form">
          <Hidden values={{ ...carried, login_hint: undefined }} />
          <label class="field">
            {t('chooser.email')}
            <input
              type="email"
              name="login_hint"
              value={carried.login_hint}
              autocomplete="email"
              maxlength={320}
              required
            />
          </label>
          <Submit>{t('chooser.continue_with_email')}</Submit>
        </form>
      )}
      <Legal terms={config.termsUrl} privacy={config.privacyUrl} />
    </>
  );
  const about = destination && t.rich('chooser.destination', { destination: <strong>{destination}</strong> });
  return sendDialog(service, reply, { title: t('chooser.title'), about, body, leavesSite: true });
}
