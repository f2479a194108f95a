// A user's API keys, for the account page and the console. `at` is the page that shows them.

import type { FastifyReply } from 'fastify';
import { withoutEmpty } from '../../base/json.js';
import { toIso } from '../../base/time.js';
import type { Actor } from '../../events/actor.js';
import { parseInput } from '../../http/input.js';
import { createApiKey, KEYS_PER_USER, newApiKeySchema } from '../../manage/api-keys.js';
import type { Service } from '../../service.js';
import type { ApiKey } from '../../store/api-keys.js';
import type { User } from '../../store/users.js';
import { translatorFor } from '../language.js';
import { sendDialog } from '../layout.js';
import type { Translator } from '../messages/translator.js';
import { Confirm } from '../ui/actions.js';
import { useMessages, usePage } from '../ui/context.js';
import { Field, Form, Submit } from '../ui/form.js';
import { Badge, Card, Copyable, Fold, Link, Note, Tags, Time } from '../ui/parts.js';
import { Table } from '../ui/table.js';

function lifetimes(t: Translator) {
  const spell = (count: number, unit: string) =>
    count.toLocaleString(t.language, { style: 'unit', unit, unitDisplay: 'long' });
  const days = [7, 30, 90].map((count) => [`${count}d`, spell(count, 'day')] as const);
  return [...days, ['365d', spell(1, 'year')] as const, ['', t('keys.new.unlimited')] as const];
}

interface Props {
  at: string;
  owner: User;
  keys: ApiKey[];
  now: number;
  /** The login to go through first, if the last one is too old for making a key. */
  signInFirst?: string;
}

function NewKey({ at, owner, keys, signInFirst }: Props) {
  const { posted, t } = usePage();
  const to = `${at}/api-keys`;
  const held = owner.permissions.join(', ') || t('value.none');
  if (keys.length >= KEYS_PER_USER) return <p class="muted">{t('keys.too_many', { limit: KEYS_PER_USER })}</p>;
  return (
    <Fold title={t('keys.new')} open={posted?.path.endsWith(to)}>
      {signInFirst ? (
        <p>{t.rich('keys.new.sign_in_first', { link: <Link to={signInFirst}>{t('action.sign_in_again')}</Link> })}</p>
      ) : (
        <Form to={to}>
          <div class="fields">
            <Field name="name" label={t('keys.new.name')} placeholder={t('keys.new.example')} required />
            <Field name="expires_in" label={t('keys.new.lifetime')} value="90d" options={lifetimes(t)} />
            <Field
              name="permissions"
              label={t('keys.new.permissions')}
              hint={t('keys.new.permissions_hint', { permissions: held })}
            />
          </div>
          <Submit>{t('keys.new.create')}</Submit>
        </Form>
      )}
    </Fold>
  );
}

export function ApiKeys(props: Props) {
  const t = useMessages();
  return (
    <Card title={t('keys.title')} about={t('keys.about')}>
      <Table
        items={props.keys}
        empty={t('keys.empty')}
        columns={{
          [t('keys.name')]: ({ name, hint }) => (
            <>
              {name}
              <small>{hint}…</small>
            </>
          ),
          [t('keys.permissions')]: ({ permissions }) => (
            <Tags names={permissions ?? []} none={t(permissions ? 'value.none' : 'keys.all_permissions')} />
          ),
          [t('keys.expires')]: ({ expires_at }) =>
            expires_at && expires_at <= props.now ? (
              <Badge tone="bad">{t('keys.expired')}</Badge>
            ) : (
              <Time at={toIso(expires_at)} />
            ),
          [t('keys.last_used')]: ({ last_used_at }) => <Time at={toIso(last_used_at)} />,
        }}
        actions={({ id, name }) => (
          <Confirm
            to={`${props.at}/api-keys/revoke`}
            values={{ id }}
            label={t('keys.revoke')}
            of={name}
            question={t('keys.revoke.question', { name })}
          >
            <p>{t('keys.revoke.effect')}</p>
          </Confirm>
        )}
      />
      <NewKey {...props} />
    </Card>
  );
}

/** Makes the key that the form describes. The response is no redirect, since the key must not be put in a URL. */
export async function sendNewApiKey(service: Service, reply: FastifyReply, at: string, owner: User, actor: Actor) {
  const input = parseInput(newApiKeySchema, withoutEmpty(reply.request.body ?? {}));
  const { name, api_key } = await createApiKey(service, owner, input, actor);
  const t = translatorFor(service, reply.request);
  const body = (
    <>
      <Note tone="warn">{t('keys.created.warning')}</Note>
      <p>{name}</p>
      <Copyable>{api_key}</Copyable>
      <p class="muted">{t('keys.created.usage')}</p>
      <pre>curl -d api_key=$KEY {service.config.publicUrl}/token</pre>
      <Link class="button primary" to={at}>
        {t('action.done')}
      </Link>
    </>
  );
  return sendDialog(service, reply, { title: t('keys.created.title'), body, enhanced: true });
}
