import type { Rule } from '../../access/sites/rules.js';
import type { Site } from '../../access/sites/site.js';
import { fieldError, hasCode } from '../../base/errors.js';
import { withoutEmpty } from '../../base/json.js';
import { ACCESS_FIELDS, type AccessField, type AccessRules } from '../../clients/access-fields.js';
import { parseInput } from '../../http/input.js';
import { idParams as params } from '../../http/schemas.js';
import { explainSite, type SiteExplanation, siteQuestion } from '../../manage/explain-site.js';
import { formBody, submit } from '../scope.js';
import { Field, Form, Submit } from '../ui/form.js';
import { Card, Note, Outcome, Tags, type Tone } from '../ui/parts.js';
import { Table } from '../ui/table.js';
import { definitionPages, definitionPath } from './definitions.js';
import type { ConsoleRoutes } from './frame.js';

const DECISIONS: Record<SiteExplanation['decision'], [title: string, tone: Tone]> = {
  public: ['Public', 'good'],
  allow: ['Allowed', 'good'],
  deny: ['Refused', 'bad'],
  sign_in: ['Needs a login', 'warn'],
  resource: ['Needs an access token', 'warn'],
};

function whoGetsIn(rule: AccessRules & Partial<Rule>): string {
  if (rule.public) return 'Anyone';
  if (rule.deny) return 'Nobody';
  if (rule.resource) return `Tokens for ${rule.resource}${rule.scopes ? ` with ${rule.scopes.join(' and ')}` : ''}`;
  const limits = (Object.keys(ACCESS_FIELDS) as AccessField[]).flatMap((field) =>
    rule[field] ? [`${field.slice('allowed_'.length, -1)} ${rule[field].join(' or ')}`] : [],
  );
  return limits.length > 0 ? `Users with ${limits.join(', and ')}` : 'Every signed-in user';
}

const Rules = ({ site }: { site: Site }) => (
  <Card title="Who gets in" about="The first rule that matches a request decides.">
    <Table
      items={[
        ...(site.rules ?? []).map((rule, index) => ({
          ...rule,
          id: String(index + 1),
          path: <code>{rule.path}</code>,
          who: whoGetsIn(rule),
        })),
        { id: 'Otherwise', path: 'Any path', methods: undefined, who: whoGetsIn(site) },
      ]}
      empty=""
      columns={{
        Rule: ({ id }) => id,
        Path: ({ path }) => path,
        Methods: ({ methods = [] }) => <Tags names={methods} none="All" />,
        Who: ({ who }) => who,
      }}
    />
  </Card>
);

const DryRun = ({ site, found }: { site: Site; found?: SiteExplanation }) => (
  <Card title="Try a request" about="A dry run of the saved rules. Nothing is sent to the site.">
    <Form to={`${definitionPath('sites', site.id)}/explain`}>
      <div class="fields">
        <Field name="url" value={`${site.origins[0]?.replace('*', 'www')}/`} required />
        <Field name="method" placeholder="GET" />
        <Field name="user" hint="An id or a username. Leave it empty for a signed-out visitor." />
      </div>
      <Submit>Try it</Submit>
      {found && (
        <Outcome>
          <Note tone={DECISIONS[found.decision][1]}>
            <strong>{DECISIONS[found.decision][0]}</strong>
            {found.site && found.site !== site.id && <p>This host belongs to the site {found.site}.</p>}
            <p>{found.reason}</p>
          </Note>
        </Outcome>
      )}
    </Form>
  </Card>
);

export const sitePages: ConsoleRoutes = (app, service, adminOf) => {
  const show = definitionPages<Site, SiteExplanation>([app, service, adminOf], {
    catalog: service.sites,
    section: 'sites',
    about: 'Hosts behind your proxy, with the rules for who gets in.',
    empty: 'No sites yet. Add one to protect an app that has no login of its own.',
    columns: { Origins: ({ origins }) => <Tags names={origins} />, Rules: ({ rules = [] }) => rules.length },
    form: {
      first: ['origins', 'label', 'allowed_groups', 'enabled', 'rules'],
      controls: {
        origins: { required: true, placeholder: 'https://wiki.example.org' },
        rules: { rows: 6, placeholder: '[{"path": "/admin", "allowed_groups": ["ops"]}]' },
      },
    },
    deletion: 'Everyone is refused at its hosts from then on, and its cookies and tokens end.',
    cards: (site, found) => ({
      // The rules of an invalid site could not be read.
      above: !site.problem && <Rules site={site} />,
      below: <DryRun site={site} found={found} />,
    }),
  });

  const explain = (typed: Record<string, string>) =>
    explainSite(service, parseInput(siteQuestion, withoutEmpty(typed))).catch((error) => {
      throw hasCode(error, 'not_found') ? fieldError('invalid_request', { user: 'is not known.' }) : error;
    });

  const schema = { summary: "A dry run of a site's rules", params, body: formBody };
  app.post('/console/sites/:id/explain', { schema }, ({ body, params: { id } }, reply) =>
    submit(
      async () => show(reply, id, { found: await explain(body) }),
      (error) => show(reply, id, { error }),
    ),
  );
};
