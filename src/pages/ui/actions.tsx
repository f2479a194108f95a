import { useId } from 'preact/hooks';
import { useMessages, usePage } from './context.js';
import { Hidden, type Values } from './form.js';
import type { Children } from './parts.js';

interface ActionProps {
  to: string;
  values?: Values;
  label: string;
  /** Tells a screen reader which row's button this is. */
  of?: string;
}

function useName({ label, of }: ActionProps) {
  const t = useMessages();
  return of && t('action.on', { action: label, subject: of });
}

/** A button that acts at once. */
export function Action(props: ActionProps & { isPrimary?: boolean }) {
  return (
    <form method="post" action={usePage().base + props.to}>
      <Hidden values={props.values} />
      <button type="submit" class={props.isPrimary ? 'button primary' : 'button'} aria-label={useName(props)}>
        {props.label}
      </button>
    </form>
  );
}

/** A button that asks first. The question is a popover, which needs no script. */
export function Confirm(props: ActionProps & { question: string } & Children) {
  const id = useId();
  const t = useMessages();
  const action = props.label.replace(/^./, (letter) => letter.toLowerCase());
  return (
    <>
      <button type="button" class="button danger" popovertarget={id} aria-label={useName(props)}>
        {props.label}
      </button>
      <div id={id} popover="auto" role="dialog" aria-label={props.question} class="question">
        <form method="post" action={usePage().base + props.to} class="form">
          <strong>{props.question}</strong>
          {props.children}
          <Hidden values={props.values} />
          <div class="buttons">
            <button type="button" class="button" popovertarget={id} popovertargetaction="hide">
              {t('action.cancel')}
            </button>
            <button type="submit" class="button danger primary">
              {t('action.confirm', { action })}
            </button>
          </div>
        </form>
      </div>
    </>
  );
}
