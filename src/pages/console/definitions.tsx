// The pages that clients, resources and sites all have: a list, a form for a new one, and a page for each.
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { ComponentChildren } from 'preact';
import type { PassmintError } from '../../base/errors.js';
import type { Json } from '../../base/json.js';
import type { Catalog } from '../../clients/catalog.js';
import type { Defined } from '../../clients/definition.js';
import { pageQuery, idParams as params } from '../../http/schemas.js';
import {
  deleteDefinition,
  listDefinitions,
  requireDefinition,
  saveDefinition,
  storedFields,
} from '../../manage/definitions.js';
import { redirectWithNotice } from '../notices.js';
import { formBody, submit } from '../scope.js';
import { Confirm } from '../ui/actions.js';
import { path } from '../ui/context.js';
import { Field, Form, Submit } from '../ui/form.js';
import { Badge, Card, Facts, Link, labelOf, Note } from '../ui/parts.js';
import { Table } from '../ui/table.js';
import { TableFields, type TableFieldsProps, typedForm } from '../ui/table-fields.js';
import { type ConsoleRoutes, Listing, sendConsole } from './frame.js';
import type { Section } from './navigation.js';

interface DefinitionPages<Item extends Defined, Found> {
  catalog: Catalog<Item>;
  section: Section;
  /** Under the list's title. */
  about: string;
  /** What the list says while there is none. */
  empty: string;
  /** Of the list, between the name and the status. */
  columns: Record<string, (item: Item) => ComponentChildren>;
  form: Pick<TableFieldsProps, 'first' | 'folds' | 'controls'>;
  /** What deleting one does. */
  deletion: string;
  /** The cards around its settings. `found` is what was given to `show`, such as the result of a dry run. */
  cards(item: Item, found: Found | undefined, request: FastifyRequest): Cards | Promise<Cards>;
  /** Answers a save that made a secret. */
  sendSecret?(reply: FastifyReply, item: Item, secret: string): Promise<FastifyReply>;
}

type Cards = { above?: ComponentChildren; below?: ComponentChildren };

const Status = ({ enabled, source, problem }: Defined) => (
  <>
    <Badge tone={problem ? 'bad' : enabled ? 'good' : 'plain'}>{problem ? 'Invalid' : enabled ? 'On' : 'Off'}</Badge>{' '}
    {source === 'environment' && <Badge>Environment</Badge>}
  </>
);

export const definitionPath = (section: Section, id: string) => path`/console/${section}/${id}`;

/** Gives the function that shows one definition's page, for routes of the kind's own. */
export function definitionPages<Item extends Defined, Found = never>(
  [app, service, adminOf]: Parameters<ConsoleRoutes>,
  pages: DefinitionPages<Item, Found>,
) {
  const { catalog, section } = pages;
  const { name, fields } = catalog.kind;
  const AT = `/console/${section}`;
  const NEW = `/console/new-${name}`;
  const pathOf = (id: string) => definitionPath(section, id);
  // Passmint makes secrets itself, so they have no control.
  const table = Object.fromEntries(Object.entries(fields).filter(([, { secret }]) => !secret));
  const defaults = Object.fromEntries(
    Object.entries(table).map(([field, { schema, fallback }]) => [field, fallback && schema.parse(fallback)]),
  );

  const Settings = ({ item, values }: { item?: Item; values?: Json }) => (
    <Card title="Settings" about="A field that you leave empty takes the default shown in it.">
      <Form to={item ? pathOf(item.id) : NEW}>
        {!item && (
          <div class="fields">
            <Field name="id" hint="A short name, such as `wiki`. It cannot be changed later." required />
          </div>
        )}
        <TableFields {...pages.form} table={table} values={values} defaults={defaults} />
        <Submit>{item ? 'Save' : `Add ${name}`}</Submit>
      </Form>
    </Card>
  );

  const ReadOnly = ({ item }: { item: Item }) => (
    <Card title="Settings" about={`This ${name} is set in the environment, and can only be changed there.`}>
      <Facts
        rows={Object.entries(item)
          .filter(([field, value]) => field in table && typedForm(value))
          .map(([field, value]) => [labelOf(field), <code key={field}>{typedForm(value)}</code>])}
      />
    </Card>
  );

  async function show(
    reply: FastifyReply,
    id: string,
    { error, found }: { error?: PassmintError; found?: Found } = {},
  ) {
    const item = requireDefinition(catalog, id);
    const values = await storedFields(service, catalog, id);
    const isFixed = item.source === 'environment';
    const { above, below } = await pages.cards(item, found, reply.request);
    const action = !isFixed && (
      <Confirm to={`${pathOf(id)}/delete`} label="Delete" question={`Delete ${item.label}?`}>
        <p>{pages.deletion}</p>
      </Confirm>
    );
    const body = (
      <>
        {item.problem && <Note tone="bad">It is off until its settings are corrected. {item.problem}</Note>}
        {above}
        {isFixed ? <ReadOnly item={item} /> : <Settings item={item} values={values} />}
        {below}
      </>
    );
    const about = (
      <>
        {item.label !== id && id} <Status {...item} />
      </>
    );
    return sendConsole(service, reply, { section, title: item.label, about, action, body, error });
  }

  const showNew = (reply: FastifyReply, error?: PassmintError) =>
    sendConsole(service, reply, { section, title: `Add a ${name}`, body: <Settings />, error });

  async function save(reply: FastifyReply, mode: 'create' | 'merge', id: string, typed: Record<string, string>) {
    const input = Object.fromEntries(Object.keys(table).map((field) => [field, typed[field]?.trim() || null]));
    const how = { mode, actor: adminOf(reply.request).actor };
    const { item, secret } = await saveDefinition(service, catalog, id, input, how);
    if (secret && pages.sendSecret) return pages.sendSecret(reply, item, secret);
    return redirectWithNotice(service, reply, pathOf(id), 'definition_saved');
  }

  app.get(AT, { schema: { summary: `List ${section}`, querystring: pageQuery } }, (request, reply) => {
    const { items, next_cursor } = listDefinitions(catalog, request.query);
    const action = (
      <Link class="button primary" to={NEW}>
        Add {name}
      </Link>
    );
    const body = (
      <Listing of={section} by="Search by id or label" next={next_cursor}>
        <Table
          items={items}
          empty={pages.empty}
          columns={{
            [labelOf(name)]: ({ id, label }: Item) => (
              <>
                <Link to={pathOf(id)}>{label}</Link>
                {label !== id && <small>{id}</small>}
              </>
            ),
            ...pages.columns,
            Status: (item) => <Status {...item} />,
          }}
        />
      </Listing>
    );
    return sendConsole(service, reply, { section, about: pages.about, action, body });
  });

  app.get(NEW, { schema: { summary: `The form for a new ${name}` } }, (_request, reply) => showNew(reply));
  app.post(NEW, { schema: { summary: `Add a ${name}`, body: formBody } }, ({ body }, reply) =>
    submit(
      () => save(reply, 'create', body.id?.trim() ?? '', body),
      (error) => showNew(reply, error),
    ),
  );

  app.get(`${AT}/:id`, { schema: { summary: `Show a ${name}`, params } }, (request, reply) =>
    show(reply, request.params.id),
  );
  app.post(`${AT}/:id`, { schema: { summary: `Save a ${name}`, params, body: formBody } }, (request, reply) =>
    submit(
      () => save(reply, 'merge', request.params.id, request.body),
      (error) => show(reply, request.params.id, { error }),
    ),
  );

  app.post(`${AT}/:id/delete`, { schema: { summary: `Delete a ${name}`, params } }, async (request, reply) => {
    await deleteDefinition(service, catalog, request.params.id, adminOf(request).actor);
    return redirectWithNotice(service, reply, AT, 'definition_deleted');
  });

  return show;
}
