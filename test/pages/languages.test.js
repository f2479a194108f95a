import { expect, test } from 'vitest';
import { ERRORS } from '../../src/base/errors.js';
import { BUILT_IN_LANGUAGES, builtIn, placeholdersOf } from '../../src/pages/messages/catalogues.js';
import { configOf, folderWith, problemsOf } from '../settings/support.js';
import { formOf, linkOf, startIssuer } from '../support/oidc.js';
import { startPassmint } from '../support/passmint.js';
import { fetchGallery } from './gallery.js';
import { startSite } from './site.js';

const speaking = (languages) => ({ headers: { accept: 'text/html', 'accept-language': languages } });
const languageOf = ({ text }) => /<html lang="([^"]+)"/.exec(text)?.[1];
const wordsOf = (text) => text.match(/\p{L}{2,}/gu) ?? [];

/** What a person reads or hears, without code, dates, names of permissions, and what is marked as English. */
function readableText(html) {
  const labels = [...html.matchAll(/ (?:aria-label|title|placeholder|data-label|data-text)="([^"]*)"/g)];
  const text = html.replace(
    /<(code|pre|time|ul(?= class="tags")|p(?= class="user-code"|[^>]* lang="en"))\b.*?<\/\1>/gs,
    '',
  );
  return [text.replace(/<[^>]*>/g, ' '), ...labels.map(([, label]) => label)]
    .join(' ')
    .replace(/\S*(\w[.@_]\w)\S*/g, '');
}

test('every message exists in every language, with the same placeholders', () => {
  const shapeOf = (language) =>
    Object.entries(builtIn(language)).map(([key, text]) => [key, text && placeholdersOf(text)]);
  for (const language of BUILT_IN_LANGUAGES)
    expect(Object.fromEntries(shapeOf(language)), language).toEqual(Object.fromEntries(shapeOf('en')));
  expect(Object.keys(ERRORS).filter((code) => !builtIn('en')[`error.${code}`])).toEqual([]);
});

test("no visitors' page has English left in it in German", async () => {
  const { pages } = await fetchGallery('de');
  const names =
    'Ada ada Muster AG Labor labor Wiki Kasse Archiv Partner GitHub Firefox Linux Sicherung XXXX passmint-cli';
  const permissions = 'search retrieve';
  const fromIntl = 'Tage Jahr';
  const german = Object.values(builtIn('de'))
    .join(' ')
    .replace(/\{\w+\}/g, '');
  const known = new Set(wordsOf(`${german} ${names} ${permissions} ${fromIntl}`.toLowerCase()));
  for (const [name, page] of Object.entries(pages)) {
    expect.soft([languageOf(page), page.headers['content-language']], name).toEqual(['de', 'de']);
    expect.soft(page.headers.vary, name).toContain('Accept-Language');
    expect
      .soft(
        wordsOf(readableText(page.text).toLowerCase()).filter((word) => !known.has(word)),
        name,
      )
      .toEqual([]);
  }
  const namesWith = (status) => Object.keys(pages).filter((name) => pages[name].status === status);
  expect(namesWith(404)).toEqual(['not found']);
  expect(namesWith(403)).toEqual(expect.arrayContaining(Object.keys(pages).filter((name) => /^no access/.test(name))));
  expect(pages['full account'].text).toMatch(/<time [^>]*>\d\d\.\d\d\.\d{4}, \d\d:\d\d UTC</);
});

test('ui_locales wins over Accept-Language, and each gives its best language that exists', async () => {
  const app = await startPassmint();
  for (const [header, locales, language] of [
    ['fr-CA,fr;q=0.9,en;q=0.8', '', 'fr'],
    ['en;q=0.2, ES-419 ; q=0.7', '', 'es'],
    ['de;q=0,ja,fr;q=0.1', '', 'fr'],
    ['ja,*', '', 'en'],
    [';;,q=,constructor,../de', '', 'en'],
    ['fr', 'ja de_AT es', 'de'],
    ['fr', 'ja', 'fr'],
  ]) {
    const page = await app.send(`/signed-out?${new URLSearchParams({ ui_locales: locales })}`, speaking(header));
    expect(languageOf(page), `${header} and ${locales}`).toBe(language);
  }
});

test('the console, the API and the log stay in English', async () => {
  const { app } = await startSite();
  const { browser } = await app.login();
  for (const path of ['/console/users/ada', '/console/users/nobody'])
    expect(languageOf(await browser.send(`${app.url}${path}?ui_locales=de`, speaking('de')))).toBe('en');
  const { body } = await app.send('/login/nobody', { headers: { 'accept-language': 'de' } });
  expect(body.error_description).toBe(ERRORS.unknown_provider[1]);
  expect(JSON.stringify(app.logs)).not.toContain('Anbieter');
});

test('ui_locales is carried through the chooser and the provider to the error page, and on to the next try', async () => {
  const { app, provider } = await startSite({ OAUTH2_ALLOWED_EMAILS: 'nobody@example.org' });
  await app.admin('PUT', '/providers/second', provider.fields);
  const browser = app.agent();
  const chooser = await browser.send(`${app.url}/login?ui_locales=es&next=/notes`, speaking('fr'));
  const link = /href="(\/auth\/login\/corp[^"]*)"/.exec(chooser.text)[1].replaceAll('&amp;', '&');
  const failure = await browser.follow(app.base + link, undefined, speaking('fr'));
  expect([languageOf(chooser), languageOf(failure)]).toEqual(['es', 'es']);
  expect(Object.fromEntries(new URL(linkOf(app, failure, 'Usar otra cuenta')).searchParams)).toEqual({
    switch: 'true',
    next: `${app.base}/notes`,
    ui_locales: 'es',
  });
});

test("a client's ui_locales holds for consent, refusal, logout and the wait for approval", async () => {
  const clients = { wiki: { consent: true }, vault: { allowed_groups: 'keepers' } };
  const { app, wiki, vault } = await startIssuer({ clients });
  const consent = await wiki.authorize({ ui_locales: 'fr', response_mode: 'form_post' });
  const returning = await wiki.submit(consent, { decision: 'approve' });
  expect(formOf(returning).fields).toHaveProperty('code');
  const question = await consent.browser.send(`${wiki.issuer}/logout?ui_locales=fr`);
  const signedOut = await wiki.submit({ ...question, browser: consent.browser });
  const refusal = await vault.authorize({ ui_locales: 'fr' });
  await app.restart({ OAUTH2_REQUIRE_APPROVAL: 'true' });
  const waiting = await wiki.authorize({ ui_locales: 'fr', login_hint: 'bob' });
  expect([consent, returning, question, signedOut, refusal].map(languageOf)).toEqual(Array(5).fill('fr'));
  expect(waiting.text).toContain(builtIn('fr')['waiting.title']);
});

test('OAUTH2_MESSAGES_DIR adds languages and rewords messages, which stay text', async () => {
  const cwd = folderWith({
    'texts/nl.json': Buffer.from('\ufeff{\r\n"signed_out.title": "Uitgelogd <b>één</b>"\r\n}', 'utf16le'),
    'texts/de_ch.JSON': '{"signed_out.title": "Uf Widerluege"}',
    'texts/ar.json': '{"signed_out.title": "تم تسجيل الخروج"}',
    'texts/en.json': '{"action.sign_in_again": "Log in again", "error.user_disabled": "Ask the front desk."}',
    'texts/._nl.json': '\0',
    'texts/README.md': 'Our wording.',
  });
  const app = await startPassmint({ OAUTH2_MESSAGES_DIR: 'texts' }, { cwd });
  const textIn = async (language) => (await app.send('/signed-out', speaking(language))).text;
  expect(await textIn('nl-BE')).toMatch(/lang="nl".*<h1>Uitgelogd &lt;b>één&lt;\/b><\/h1>.*Log in again/);
  expect(await textIn('de-CH')).toMatch(/lang="de-CH".*Uf Widerluege.*Erneut anmelden/);
  expect(await textIn('de')).toContain('Sie sind abgemeldet');
  expect(await textIn('ar')).toContain('<html lang="ar" dir="rtl">');
  expect((await app.send('/error?reason=user_disabled')).text).toContain('Ask the front desk.');
});

test('mistakes in message files are reported together, by file and key', async () => {
  const problems = await problemsOf(
    { OAUTH2_MESSAGES_DIR: 'texts' },
    {
      'texts/de.json': JSON.stringify({
        'chooser.titel': 'Hallo',
        'chooser.continue_with': 'Mit {anbieter}',
        'chooser.or': '',
        'chooser.email': 'x'.repeat(1001),
        device: { title: 'Gerät' },
      }),
      'texts/fr.json': '{\n"chooser.or": "ou",\n}',
      'texts/es.json': Buffer.from('{"chooser.or": "ó"}', 'latin1'),
      'texts/it.json': '[]',
      'texts/pl.json': '{"chooser.or": "lub", "chooser.or": "albo"}',
      'texts/dutch.json': '{}',
    },
  );
  const expected = {
    'de.json, "chooser.titel"': 'Did you mean chooser.title?',
    'de.json, "chooser.continue_with"': 'exactly these placeholders: {provider}',
    'de.json, "chooser.or"': 'Leave it out',
    'de.json, "chooser.email"': 'at most 1000 characters',
    'de.json, "device"': 'without nesting',
    'fr.json': 'not valid JSON in line 3',
    'es.json': 'Save the file as UTF-8',
    'it.json': 'must hold one object',
    'pl.json': '"chooser.or" twice',
    'dutch.json': 'such as nl.json',
  };
  expect(problems).toEqual(
    Object.fromEntries(
      Object.entries(expected).map(([place, text]) => [`OAUTH2_MESSAGES_DIR, ${place}`, expect.stringContaining(text)]),
    ),
  );
  expect((await problemsOf({ OAUTH2_MESSAGES_DIR: 'missing' })).OAUTH2_MESSAGES_DIR).toContain('does not exist');
  const { warnings } = await configOf({ OAUTH2_MESSAGES_DIR: 'texts' }, { 'texts/de.yaml': '' });
  expect(warnings).toContainEqual(expect.stringContaining('holds no file such as de.json'));
});
