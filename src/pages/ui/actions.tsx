import { useId } from 'preact/hooks';
import { usePage } from './context.js';
import { Hidden, type Values } from './form.js';
import type { Children } from './parts.js';

interface ActionProps {
  to: string;
  values?: Values;
  label: string;
  /** Tells a screen reader which row's button this is. */
  of?: string;
}

const nameOf = ({ label, of }: ActionProps) => of && `${label} ${of}`;

/** A button that acts at once. */
export function Action(props: ActionProps & { isPrimary?: boolean }) {
  return (
    <form method="post" action={usePage().base + props.to}>
      <Hidden values={props.values} />
      <button type="submit" class={props.isPrimary ? 'button primary' : 'button'} aria-label={nameOf(props)}>
        {props.label}
      </button>
    </form>
  );
}

/** A button that asks first. The question is a popover, which needs no script. */
export function Confirm(props: ActionProps & { question: string } & Children) {
  const id = useId();
  return (
    <>
      <button type="button" class="button danger" popovertarget={id} aria-label={nameOf(props)}>
        {props.label}
      </button>
      <div id={id} popover="auto" role="dialog" aria-label={props.question} class="question">
        <form method="post" action={usePage().base + props.to} class="form">
          <strong>{props.question}</strong>
          {props.children}
          <Hidden values={props.values} />
          <div class="buttons">
            <button type="button" class="button" popovertarget={id} popovertargetaction="hide">
              Cancel
            </button>
            <button type="submit" class="button danger primary">
              Yes, {props.label.toLowerCase()}
            </button>
          </div>
        </form>
      </div>
    </>
  );
}
