import { expect, test, vi } from 'vitest';
import { csvLine } from '../../src/base/csv.js';
import { DAY, toIso } from '../../src/base/time.js';
import { EVENT_TYPES, recordEvent } from '../../src/events/record.js';
import { sentenceOf } from '../../src/events/sentences.js';
import { eventsAsCsv } from '../../src/manage/audit.js';
import { onBothDatabases } from '../support/databases.js';
import { startPassmint } from '../support/passmint.js';

const record = (app, type, data = {}) => recordEvent(app.service(), app.service().db, type, data);

/** Every cell is quoted. */
const rowsOf = (csv) =>
  csv
    .split(/(?<=")\r\n/)
    .filter(Boolean)
    .map((line) => [...line.matchAll(/"((?:[^"]|"")*)"/g)].map(([, cell]) => cell.replaceAll('""', '"')));

onBothDatabases('the audit log', (database) => {
  test('is filtered by time, event and outcome, also together with a search and in pages', async () => {
    const app = await startPassmint({}, { database, now: Date.parse('2040-03-01T12:00:00Z') });
    const user_id = (await app.admin('POST', '/users', { username: 'ada' })).body.id;
    const events = [
      ['login.succeeded', { user_id }],
      ['login.failed', { user_id }],
      ['client.denied', {}],
      ['login.failed', {}],
    ];
    for (const [index, [type, data]] of events.entries()) {
      app.advance(DAY);
      await record(app, type, { ...data, day: index + 2 });
    }
    async function days(query, cursor) {
      const { body } = await app.admin('GET', `/audit?limit=1&${query}${cursor ? `&cursor=${cursor}` : ''}`);
      const rest = body.next_cursor ? await days(query, body.next_cursor) : [];
      return [...body.items.map(({ data }) => data.day ?? 1), ...rest];
    }
    const expected = {
      'type=login.': [5, 3, 2],
      'type=login.failed': [5, 3],
      'type=nothing': [],
      'outcome=failure': [5, 4, 3],
      'outcome=success': [2, 1],
      'outcome=success&type=client.': [],
      'since=2040-03-03&until=2040-03-04': [4, 3],
      'since=2040-03-03T13:00:00Z': [5, 4],
      'until=2040-03-03T13:00:00%2B02:00': [2, 1],
      'until=1900-01-01': [],
      'q=ada&outcome=failure': [3],
      'q=login&outcome=failure&until=2040-03-04': [3],
      [`user_id=${user_id}&type=login.&since=2040-03-03`]: [3],
      'type=&outcome=&since=&until=': [5, 4, 3, 2, 1],
    };
    for (const [query, found] of Object.entries(expected)) expect(await days(query), query).toEqual(found);
    for (const wrong of ['since=yesterday', 'until=2040-02-31', 'outcome=maybe'])
      expect((await app.admin('GET', `/audit?${wrong}`)).body.fields).toHaveProperty(wrong.split('=')[0]);
  });
});

test('the CSV export has every matching event once, and no name becomes a formula', async () => {
  const app = await startPassmint();
  const username = '=HYPERLINK("https://example.org","Zoë")';
  await app.admin('POST', '/users', { username });
  for (let count = 0; count < 600; count++) await record(app, 'login.failed', { count });

  const { text, headers } = await app.admin('GET', '/audit/export');
  expect(new Headers(headers).get('content-type')).toBe('text/csv; charset=utf-8');
  const [head, ...rows] = rowsOf(text);
  expect(head).toEqual(['time', 'event', 'outcome', 'username', 'description', 'id', 'data']);
  expect(new Set(rows.map((row) => row[5])).size).toBe(601);
  const [added] = await app.events('user.registered');
  const sentence = `'${username} became a user, added by the admin token.`;
  expect(rows.at(-1)).toEqual([
    added.timestamp,
    added.type,
    'success',
    `'${username}`,
    sentence,
    added.id,
    JSON.stringify(added.data),
  ]);
  expect(rowsOf((await app.admin('GET', '/audit/export?outcome=success')).text)).toHaveLength(2);

  // An export breaks off when its admin loses their rights.
  const authorize = vi.fn().mockResolvedValueOnce().mockRejectedValue(new Error('no longer an admin'));
  const sent = [];
  await expect(async () => {
    for await (const chunk of eventsAsCsv(app.service(), {}, { id: 'ada', authorize })) sent.push(chunk);
  }).rejects.toThrow('no longer an admin');
  expect(rowsOf(sent.join(''))).toHaveLength(1 + 500);
});

test.for([
  ...['=1+1', '+1', '-1', '@SUM(A1)', '＝1', '  =1', '\u200b=1', '\rtext'].map((text) => [text, `'${text}`]),
  ['\t=1', "'\t'=1"],
  ['a;=1', "a;'=1"],
  ['a\n@b', "a\n'@b"],
  ['a-b, c@d; e', 'a-b, c@d; e'],
])('the text %j is exported as %j', ([text, cell]) => {
  expect(csvLine([text])).toBe(`"${cell}"\r\n`);
});

const say = (type, data) =>
  sentenceOf({ type, data, timestamp: toIso(0) }, new Map([['1', 'ada']]))
    .map(({ text }) => text)
    .join('');

test('every event reads as a sentence, also when its user is deleted and its data erased', () => {
  for (const type of EVENT_TYPES)
    for (const data of [{}, { user_id: 'gone' }])
      expect(say(type, data), type).toMatch(/^(?!.*undefined)[A-Z][\w ,-]+\.$/);
});

test.for([
  [
    'login.succeeded',
    { user_id: '1', provider: 'corp', address: '192.0.2.1' },
    'ada signed in through corp from 192.0.2.1.',
  ],
  [
    'login.failed',
    { provider: '{user_id}', reason: 'access_denied' },
    'A sign-in through {user_id} failed with access_denied.',
  ],
  ['logout', { user_id: 'gone', reason: 'user' }, 'A deleted user signed out.'],
  [
    'user.permissions_changed',
    { user_id: '1', permissions: [], actor: 'cli' },
    'The permissions of ada were changed to none by the command line.',
  ],
  ['site.changed', { site: 'wiki', change: 'deleted', actor: '1' }, 'The site wiki was deleted by ada.'],
  ['client.authorized', { client: 'wiki', user_id: '1' }, 'ada signed in to the client wiki.'],
  ['webhook.gave_up', { user_id: '1' }, 'Webhook gave up for ada.'],
  ['constructor', {}, 'Constructor.'],
])('%s reads well', ([type, data, sentence]) => {
  expect(say(type, data)).toBe(sentence);
});
