// What testing a connection and trying a mapping found.

import type { Explanation } from '../../manage/explain.js';
import type { Diagnosis } from '../../providers/diagnosis.js';
import { asText, Badge, Facts, labelOf, Note, Outcome, Prose } from '../ui/parts.js';
import { Table } from '../ui/table.js';
import { fixFor } from './fixes.js';

const TONES = { ok: 'good', warning: 'warn', failed: 'bad', skipped: 'plain' } as const;

export const DiagnosisReport = ({ ok, checks, endpoints }: Diagnosis) => (
  <Outcome>
    <Note tone={ok ? 'good' : 'bad'}>{ok ? 'The connection works.' : 'The connection does not work yet.'}</Note>
    <Table
      items={checks}
      empty="Nothing was checked."
      columns={{
        Check: ({ check }) => check,
        Result: ({ status }) => <Badge tone={TONES[status]}>{status}</Badge>,
        Detail: ({ detail, fix }) => (
          <>
            {detail}
            {fix && <small>{fix}</small>}
          </>
        ),
      }}
    />
    {Object.keys(endpoints).length > 0 && (
      <>
        <h3>Endpoints</h3>
        <Facts rows={Object.entries(endpoints).map(([name, url]) => [labelOf(name), <code key={name}>{url}</code>])} />
      </>
    )}
  </Outcome>
);

export const Verdict = ({ admitted, rule, reason, detail }: Explanation) => (
  <Note tone={admitted ? 'good' : reason === 'approval_pending' ? 'warn' : 'bad'}>
    <p>
      <strong>{admitted ? 'Admitted' : `Refused with ${reason}`}</strong>, by the rule <code>{rule}</code>. {detail}
    </p>
    {reason && reason !== 'approval_pending' && (
      <p>
        <Prose text={fixFor(reason)} />
      </p>
    )}
  </Note>
);

export const MappedFields = ({ fields }: Explanation) => (
  <Table
    items={fields}
    empty="No field found a value."
    columns={{
      Field: ({ field }) => <code>{field}</code>,
      From: ({ from }) => (from ? <code>{from}</code> : <Badge tone="warn">Missing</Badge>),
      Value: ({ value, note }) => (
        <>
          {asText(value)}
          {note && <small>{note}</small>}
        </>
      ),
    }}
  />
);

export const ExplanationReport = (explanation: Explanation) => (
  <Outcome>
    <Verdict {...explanation} />
    <MappedFields {...explanation} />
    {explanation.claims && (
      <>
        <h3>Claims of the token</h3>
        <pre>{JSON.stringify(explanation.claims, null, 2)}</pre>
      </>
    )}
  </Outcome>
);
