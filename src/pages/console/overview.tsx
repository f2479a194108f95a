import { toIso } from '../../base/time.js';
import {
  type Cause,
  commonestCauses,
  createFigures,
  DAYS_SHOWN,
  FAILURES_READ,
  findWarnings,
  firstSteps,
  type Warning,
} from '../../manage/overview.js';
import { Icon, type IconName } from '../ui/icons.js';
import { Card, formatCount, Link, Prose } from '../ui/parts.js';
import { fixFor } from './fixes.js';
import { type ConsoleRoutes, providerPath, sendConsole } from './frame.js';
import { ChartLegend, LoginChart } from './login-chart.js';

type Steps = Awaited<ReturnType<typeof firstSteps>>;

const STEPS: Record<keyof Steps, { title: string; how: string; to?: string }> = {
  provider: {
    title: 'Add a provider',
    how: 'Pick a preset, or paste the issuer of any OpenID Connect provider.',
    to: '/console/new-provider',
  },
  login: {
    title: 'Sign in for the first time',
    how: "Test sign-in on the provider's page shows what would happen. The first real sign-in creates your user.",
    to: '/console/providers',
  },
  admin: {
    title: 'Make someone an admin',
    how: "Give a user the `admin` permission, or set the provider's admin group.",
    to: '/console/users',
  },
  address: {
    title: 'Give Passmint its public address',
    how: 'Put it behind your reverse proxy, and set `OAUTH2_BASE_URL` to the https URL that users will see.',
  },
};

function Checklist({ steps }: { steps: Steps }) {
  const done = Object.values(steps).filter(Boolean).length;
  const all = Object.entries(STEPS);
  if (done === all.length) return null;
  return (
    <Card title="Get started" about={`${done} of ${all.length} steps are done.`}>
      <ol class="checklist">
        {all.map(([name, { title, how, to }], index) =>
          steps[name as keyof Steps] ? (
            <li key={name}>
              <span class="bullet good">
                <Icon name="check" />
              </span>
              <span class="muted">
                {title}
                <span class="unseen"> (done)</span>
              </span>
            </li>
          ) : (
            <li key={name}>
              <span class="bullet plain">{index + 1}</span>
              <div>
                <strong>{to ? <Link to={to}>{title}</Link> : title}</strong>
                <small>
                  <Prose text={how} />
                </small>
              </div>
            </li>
          ),
        )}
      </ol>
    </Card>
  );
}

const Attention = ({ text, to, action }: { text: string; to?: string; action: string }) => (
  <p class="attention warn">
    <Icon name="alert" />
    <span>
      <Prose text={text} /> {to && <Link to={to}>{action}</Link>}
    </span>
  </p>
);

const Warnings = ({ warnings, pending }: { warnings: Warning[]; pending: number }) => (
  <div class="warnings">
    {pending > 0 && (
      <Attention
        text={`${formatCount(pending)} ${pending === 1 ? 'user is' : 'users are'} waiting for approval.`}
        to="/console/users?pending=true"
        action="Review them"
      />
    )}
    {warnings.map(({ text, provider }) => (
      <Attention key={text} text={text} to={provider && providerPath(provider)} action="Open the provider" />
    ))}
  </div>
);

const Figure = ({ label, count, to, icon }: { label: string; count: number; to: string; icon: IconName }) => (
  <Link class="card figure" to={to}>
    <span>
      <Icon name={icon} /> {label}
    </span>{' '}
    <strong>{formatCount(count)}</strong>
  </Link>
);

function Causes({ causes }: { causes: Cause[] }) {
  if (causes.length === 0) return <p class="empty">No login has failed in the last {DAYS_SHOWN} days.</p>;
  return (
    <ul class="feed">
      {causes.map(({ reason, count, provider, detail }) => (
        <li key={reason}>
          <span class="badge bad">{formatCount(count)}×</span>
          <div>
            <strong>
              <code>{reason}</code>
            </strong>
            <p>
              <Prose text={fixFor(reason)} />
            </p>
            <small>
              Latest{provider && `, at ${provider}`}: {detail}
            </small>
          </div>
        </li>
      ))}
    </ul>
  );
}

export const overviewPages: ConsoleRoutes = (app, service, adminOf) => {
  const countFigures = createFigures(service);

  app.get('/console', { schema: { summary: "The admin console's overview" } }, async (request, reply) => {
    const { days, users, pending, sessions } = await countFigures();
    const total = (of: 'logins' | 'failures') => days.reduce((sum, day) => sum + day[of], 0);
    const events = (type: string) => `/console/audit?type=${type}&since=${toIso(days[0]?.start ?? 0).slice(0, 10)}`;
    const period = `in ${DAYS_SHOWN} days`;
    const sample = total('failures') > FAILURES_READ ? `Among the latest ${formatCount(FAILURES_READ)} failures.` : '';
    const body = (
      <>
        <Warnings warnings={await findWarnings(service)} pending={pending} />
        <Checklist steps={await firstSteps(service, Boolean(adminOf(request).principal))} />
        <div class="figures">
          <Figure label="Users" icon="user" count={users} to="/console/users" />
          <Figure label="Open sessions" icon="screen" count={sessions} to="/console/sessions" />
          <Figure label={`Logins ${period}`} icon="enter" count={total('logins')} to={events('login.succeeded')} />
          <Figure label={`Failures ${period}`} icon="alert" count={total('failures')} to={events('login.failed')} />
        </div>
        <Card title="Logins by day" about={`The last ${DAYS_SHOWN} days, in UTC.`} action={<ChartLegend />}>
          <LoginChart days={days} />
        </Card>
        <Card title="Why logins fail" about={`The commonest causes, with their fixes. ${sample}`}>
          <Causes causes={await commonestCauses(service)} />
        </Card>
      </>
    );
    return sendConsole(service, reply, { section: 'overview', about: service.config.publicUrl, body });
  });
};
