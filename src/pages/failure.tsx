// The parts of every page that reports a failure.
import type { ErrorCode, PassmintError } from '../base/errors.js';
import { hasOwnMessage, type MessageKey } from './messages/translator.js';
import { useMessages } from './ui/context.js';
import { Link, Prose } from './ui/parts.js';

/** What happened, and what to do about it. */
export function Explanation({ error, advice }: { error: PassmintError; advice?: MessageKey }) {
  const t = useMessages();
  return (
    <>
      <p class="lines">{t.error(error)}</p>
      {advice && (
        <p class="muted">
          <Prose text={t(advice)} />
        </p>
      )}
      {!t.isEnglish && hasOwnMessage(error) && (
        <details class="hint">
          <summary>{t('failure.details')}</summary>
          <p class="lines" lang="en">
            {error.message}
          </p>
        </details>
      )}
    </>
  );
}

/** A button. `to` is a path below the route prefix. */
export type Way = { label: string; to: string };

export const Ways = ({ ways }: { ways: Way[] }) => (
  <>
    {ways.map(({ label, to }, index) => (
      <Link key={to} class={index === 0 ? 'button primary' : 'button'} to={to}>
        {label}
      </Link>
    ))}
  </>
);

/** What to tell the operator, whose log has the same request id. */
export function Reference({ code, requestId }: { code: ErrorCode; requestId: string }) {
  const t = useMessages();
  return (
    <dl class="reference">
      <dt>{t('failure.reason')}</dt>
      <dd>
        <code>{code}</code>
      </dd>
      <dt>{t('failure.request_id')}</dt>
      <dd>
        <code>{requestId}</code>
      </dd>
    </dl>
  );
}
