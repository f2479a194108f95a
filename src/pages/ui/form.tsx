// A form that was refused is drawn again with what was typed, and each problem at its field.
import { type ComponentChildren, createContext } from 'preact';
import { useContext, useId } from 'preact/hooks';
import type { Translator } from '../messages/translator.js';
import { type PageState, useMessages, usePage } from './context.js';
import { type Children, labelOf, Note, Outcome, Prose } from './parts.js';

const Posted = createContext<PageState['posted']>(undefined);

export type Values = Record<string, string | undefined>;

export const Hidden = ({ values = {} }: { values?: Values }) => (
  <>
    {Object.entries(values).map(
      ([name, value]) => value !== undefined && <input key={name} type="hidden" name={name} value={value} />,
    )}
  </>
);

export function Form({ to, values, children }: { to: string; values?: Values } & Children) {
  const { base, posted, t } = usePage();
  const own = posted?.path.endsWith(to) ? posted : undefined;
  return (
    <form method="post" action={base + to} class="form">
      {own?.error && (
        <Outcome>
          <Note tone="bad">
            {own.error.fields ? <Problems fields={own.error.fields} /> : <p>{t.error(own.error)}</p>}
          </Note>
        </Outcome>
      )}
      <Hidden values={values} />
      <Posted.Provider value={own}>{children}</Posted.Provider>
    </form>
  );
}

/** A check says exactly what is wrong, but only in English. Other languages state the field's rule. */
const describeProblem = (t: Translator, field: string, english: string) =>
  t.isEnglish ? english : (t.find(`problem.${field}`) ?? t('problem.other'));

function Problems({ fields }: { fields: Record<string, string> }) {
  const t = useMessages();
  return (
    <>
      <strong>{t('form.refused')}</strong>
      <ul>
        {Object.entries(fields).map(([name, problem]) => (
          <li key={name}>{describeProblem(t, name, `${labelOf(name)} ${problem}`)}</li>
        ))}
      </ul>
    </>
  );
}

export interface FieldProps {
  name: string;
  label?: string;
  hint?: string;
  value?: string | null;
  placeholder?: string;
  required?: boolean;
  type?: 'text' | 'password' | 'search' | 'date';
  /** Makes it a text area. */
  rows?: number;
  /** Makes it a list to pick from. */
  options?: (readonly [value: string, label: string])[];
}

export function Field({ name, label = labelOf(name), hint, value, type = 'text', rows, options, ...rest }: FieldProps) {
  const id = useId();
  const t = useMessages();
  const posted = useContext(Posted);
  const problem = posted?.error?.fields?.[name];
  const shown = posted?.typed[name] ?? value ?? '';
  const control = {
    ...rest,
    id,
    name,
    'aria-invalid': problem ? true : undefined,
    'aria-describedby': [problem && `${id}-problem`, hint && `${id}-hint`].filter(Boolean).join(' ') || undefined,
  };
  // Browsers ignore "off" for passwords, and would fill in the admin's own.
  const typing = { autocomplete: type === 'password' ? 'new-password' : 'off', autocapitalize: 'none' } as const;
  return (
    <div class={rows ? 'field full' : 'field'}>
      <label for={id}>{label}</label>
      {options ? (
        <select {...control}>
          {options.map(([option, text]) => (
            <option key={option} value={option} selected={option === shown}>
              {text}
            </option>
          ))}
        </select>
      ) : rows ? (
        <textarea {...control} {...typing} spellcheck={false} rows={rows} value={shown} />
      ) : (
        <input {...control} {...typing} spellcheck={false} type={type as 'text'} value={shown} />
      )}
      {problem && (
        <p class="problem" id={`${id}-problem`}>
          {describeProblem(t, name, `${label} ${problem}`)}
        </p>
      )}
      {hint && (
        <p class="hint" id={`${id}-hint`}>
          <Prose text={hint} />
        </p>
      )}
    </div>
  );
}

type ChoiceProps = { type: 'checkbox' | 'radio'; name: string; value?: string; required?: boolean } & Children;

export function Choice({ type, name, value = 'true', required, children }: ChoiceProps) {
  const checked = useContext(Posted)?.typed[name] === value;
  return (
    <label class="choice">
      <input type={type as 'checkbox'} name={name} value={value} required={required} checked={checked} />
      <span>{children}</span>
    </label>
  );
}

export const Submit = ({ children, also }: { also?: ComponentChildren } & Children) => (
  <div class="buttons">
    <button type="submit" class="button primary">
      {children}
    </button>
    {also}
  </div>
);

/** The form's `decision` is `deny` or `approve`. */
export const DenyOrApprove = ({ deny, approve }: { deny: string; approve: string }) => (
  <div class="buttons">
    <button type="submit" name="decision" value="deny" class="button">
      {deny}
    </button>
    <button type="submit" name="decision" value="approve" class="button primary">
      {approve}
    </button>
  </div>
);
