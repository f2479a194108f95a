// Seeded fuzzing of Passmint's own parsers. Each is held to what it must mean, beyond not throwing.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readPath } from '../../src/access/sites/paths.js';
import { SITE } from '../../src/access/sites/site.js';
import { clientCredentialsOf } from '../../src/api/oidc/client-credentials.js';
import { parseDuration } from '../../src/base/durations.js';
import { PassmintError } from '../../src/base/errors.js';
import { matchesGlob } from '../../src/base/glob.js';
import { joinList, readList, splitList } from '../../src/base/lists.js';
import { parseTraceparent } from '../../src/base/trace.js';
import { CLIENT } from '../../src/clients/client.js';
import { parseFields } from '../../src/clients/definition.js';
import { readDescription } from '../../src/clients/dynamic/description.js';
import { isDocumentId } from '../../src/clients/dynamic/ids.js';
import { mayRegister } from '../../src/clients/dynamic/registration.js';
import { isLocalTarget, isRegistered, redirectUri, withParameters } from '../../src/clients/redirect-uris.js';
import { RESOURCE, resourceKey } from '../../src/clients/resource.js';
import { allowedScope, splitScope } from '../../src/clients/scope.js';
import { parseConnectionString } from '../../src/config/connection-string.js';
import { readPostgresTarget } from '../../src/config/postgres-target.js';
import { acceptedLanguages, listedLanguages, pickLanguage } from '../../src/pages/messages/negotiate.js';
import { entitlementGroups } from '../../src/providers/presets/shared/entitlements.js';

const numRuns = Number(process.env.FUZZ_RUNS ?? 1200);
const holds = (...parts) => fc.assert(fc.property(...parts), { seed: 19, numRuns });

const pieces = (from, maxLength = 6) =>
  fc.array(fc.constantFrom(...from), { maxLength }).map((parts) => parts.join(''));
const joined = (...parts) => fc.tuple(...parts).map((texts) => texts.join(''));
const anyText = fc.oneof(fc.string(), fc.string({ unit: 'binary' }));
const someText = anyText.filter(Boolean);

const URL_PIECES = [
  ...['localhost', '127.0.0.1', '[::1]', 'app.test', '.evil.test', ':80', ':8080', ':99999', '/cb', '%2e', '..', '//'],
  ...'/\\@?#&=*.: \t\n\0é。',
];
const urlLike = joined(
  fc.constantFrom(
    ...['http://localhost', 'http://127.0.0.1', 'http://[::1]', 'https://app.test', 'HTTP://', 'https:', 'http:/'],
    ...['myapp:', 'javascript:', ' JavaScript:', 'java\tscript:', '\x01data:', ''],
  ),
  pieces(URL_PIECES, 3),
  fc.constantFrom('', '/cb'),
);

test('a redirect URI that matches leads where the registered one does, on any port only for loopback', () => {
  const registered = [
    'http://localhost/cb',
    'http://127.0.0.1:8080',
    'http://[::1]/cb',
    'https://app.test/cb',
    'myapp:/cb',
  ];
  const hrefs = registered.map((uri) => new URL(uri)).map((url) => Object.assign(url, { port: '' }).href);
  holds(urlLike, (uri) => {
    if (!isRegistered(registered, uri)) return;
    const url = new URL(uri);
    if (url.protocol === 'http:') url.port = '';
    expect(hrefs).toContain(url.href);
  });
});

test('a redirect URI that may be registered runs no script, and gets its parameters back exactly', () => {
  holds(urlLike, someText, (typed, state) => {
    const uri = redirectUri.safeParse(typed).data;
    if (!uri) return;
    const [before, after] = [new URL(uri), new URL(withParameters(uri, { state }))];
    expect(['http:', 'https:', 'myapp:', 'localhost:', 'app.test:']).toContain(after.protocol);
    expect([after.host, after.pathname, after.hash]).toEqual([before.host, before.pathname, '']);
    expect(after.searchParams.get('state')).toBe(state);
    if (isLocalTarget(uri) && after.protocol === 'http:')
      expect(after.hostname).toMatch(/^(localhost|127.0.0.1|\[::1\])$/);
  });
});

test('a dynamic client gets a printable name, and only an id and redirect URIs within the settings', () => {
  const oidc = { metadataHosts: ['app.test'], registrationRedirects: ['loopback', 'https://app.test', 'myapp:'] };
  const core = { config: { oidc } };
  const client_name = fc.oneof(
    anyText,
    pieces(['a', '\u202e', '\n', '\ud800', '😀'.repeat(99)]),
    fc.jsonValue({ maxDepth: 1 }),
  );
  holds(fc.record({ client_name, redirect_uris: fc.array(urlLike) }), (given) => {
    for (const id of given.redirect_uris) if (isDocumentId(core, id)) expect(new URL(id).hostname).toBe('app.test');
    let description;
    try {
      description = readDescription(given, { fallbackName: 'x', isAllowed: (uri) => mayRegister(core, uri) });
    } catch (error) {
      return void expect(error).toBeInstanceOf(PassmintError);
    }
    expect(description.label).toMatch(/^[^\p{Cc}\p{Cs}\p{Bidi_Control}]{1,100}$/u);
    for (const uri of description.redirect_uris)
      expect(new URL(uri).href).toMatch(
        /^(myapp:|https:\/\/app\.test\/|http:\/\/(localhost|127\.0\.0\.1|\[::1\])[:/])/,
      );
  });
});

test('two URLs name one resource only if they differ in no more than case of the host and a final slash', () => {
  const url = joined(
    fc.constantFrom('https://api.test', 'HTTPS://API.test'),
    pieces(['/', 'a', 'A', '?', '.', ':1'], 3),
  );
  const meaning = ({ origin, pathname, search }) => [origin, pathname.replace(/\/$/, ''), search];
  holds(url, url, (a, b) => {
    if (resourceKey(a) === resourceKey(b) && URL.canParse(a)) expect(meaning(new URL(a))).toEqual(meaning(new URL(b)));
  });
});

test('no scope parameter gives a scope that the client and the resource do not have', () => {
  const access = {
    client: { scopes: ['openid', 'offline_access'], grant_types: ['authorization_code'] },
    resource: { scopes: ['read', 'write=upload'] },
  };
  const words = ['openid', 'email', 'offline_access', 'read', 'write', 'upload', '__proto__', ...' ,=+\t\n\u00a0'];
  holds(fc.oneof(pieces(words, 10), anyText), (text) => {
    const scope = allowedScope(access, splitScope(text));
    expect(['openid', 'read', 'write']).toEqual(expect.arrayContaining(scope));
    expect(splitScope(scope.join(' '))).toEqual(scope);
  });
});

test('Basic credentials read back, form-encoded or not, and anything else is a coded error or no match', () => {
  const read = (authorization) => clientCredentialsOf({ headers: { authorization } }, {});
  const basic = (pair) => `Basic ${Buffer.from(pair).toString('base64')}`;
  const encoded = (text) => new URLSearchParams({ text }).toString().slice('text='.length);
  holds(someText, someText, (id, secret) => {
    expect(read(basic(`${encoded(id)}:${encoded(secret)}`))).toEqual({ id, secrets: [secret, encoded(secret)] });
    expect(read(basic(`wiki:${secret}`)).secrets).toContain(secret);
  });
  holds(
    fc.oneof(
      pieces([...':%+a\n', '%ff', '%00']).map(basic),
      anyText.map((text) => `basic ${text}`),
    ),
    (header) => {
      let secrets = [];
      try {
        ({ secrets } = read(header));
      } catch (error) {
        expect(error).toBeInstanceOf(PassmintError);
      }
      expect(secrets).not.toContain('');
    },
  );
});

test('any values as fields of a client, a resource or a site give problems, or fields that read back the same', () => {
  const words = pieces(['read', 'openid', 'claim_a', 'true', '1h', 'https://a.test', 'path', ...' ,;=:/*[]{}"\'\\\n']);
  const value = fc.oneof(
    words,
    urlLike,
    fc.array(fc.oneof(words, urlLike), { maxLength: 3 }),
    fc.jsonValue({ maxDepth: 2 }),
  );
  for (const { fields: table } of [CLIENT, RESOURCE, SITE]) {
    holds(fc.constantFrom(...Object.keys(table), '__proto__'), value, (name, given) => {
      const { fields } = parseFields(table, { [name]: given });
      expect(parseFields(table, JSON.parse(JSON.stringify(fields))).fields).toEqual(fields);
    });
  }
});

test('any Accept-Language or ui_locales gives an available language or none', () => {
  const available = ['en', 'de', 'pt-BR'];
  const text = pieces(['de', 'PT', 'en', '-BR', ';q=', '0', '0.5', '..', '__proto__', ...',;*-_ +'], 10);
  holds(fc.oneof(text, anyText), (header) => {
    for (const wanted of [acceptedLanguages(header), listedLanguages(header)])
      expect([...available, undefined]).toContain(pickLanguage(wanted, available));
  });
  holds(fc.uniqueArray(fc.nat(1000), { minLength: 3, maxLength: 3 }), (weights) => {
    const header = available.map((tag, index) => `${tag};q=${weights[index] / 1000}`).join(', ');
    expect(pickLanguage(acceptedLanguages(header), available)).toBe(available[weights.indexOf(Math.max(...weights))]);
  });
});

test('a traceparent is passed on only in its plain form', () => {
  const valid = `00-${'a1'.repeat(16)}-${'b2'.repeat(8)}-01`;
  const changed = fc
    .tuple(fc.nat(valid.length), fc.nat(2), pieces([...'0fF-, \r\n"'], 2))
    .map(([at, cut, put]) => valid.slice(0, at) + put + valid.slice(at + cut));
  holds(changed, (header) => {
    const trace = parseTraceparent(header);
    if (!trace) return void expect(header).not.toBe(valid);
    expect(trace.traceparent).toMatch(/^00-[\da-f]{32}-[\da-f]{16}-[\da-f]{2}$/);
    expect([header.slice(3, 35), header.slice(2, 55)]).toEqual([trace.trace_id, trace.traceparent.slice(2)]);
  });
});

test('a connection string gives back its password, and an error never quotes it', () => {
  const quoted = (text) => `'${text.replace(/['\\]/g, '\\$&')}'`;
  holds(fc.string({ minLength: 1 }), (password) => {
    const expected = { user: 'ada', password, host: 'db', port: '5', dbname: 'app' };
    expect(parseConnectionString(`postgres://ada:${encodeURIComponent(password)}@db:5/app`)).toEqual(expected);
    expect(parseConnectionString(`user=ada password=${quoted(password)} host=db port=5 dbname=app`)).toEqual(expected);
  });
  const odd = pieces([...'@:/?#&=%,[] \'"\\', 'sslmode=', 'port=', 'a', '1'], 3);
  holds(odd, odd, odd, (before, after, end) => {
    let said;
    try {
      said = readPostgresTarget(`postgres://ada:${before}hunter2${after}@db/app${end}`).warnings.join();
    } catch (error) {
      expect(error.constructor).toBe(Error);
      said = error.message;
    }
    expect(said).not.toContain('hunter2');
  });
});

test('a list reads back from each way of writing it, and no text gives an empty item', () => {
  const item = joined(fc.constant('a'), pieces([...'b, ;=:é'], 4), fc.constant('z'));
  holds(fc.array(item, { maxLength: 4 }), (items) => {
    const forms = [joinList(items), JSON.stringify(items), `[${items.map((one) => `'${one}'`).join(', ')}]`];
    for (const form of forms) expect(readList(form)).toEqual(items);
    expect(splitList(joinList(items))).toEqual(items);
  });
  holds(pieces([...'a,;\\ \n[](){}"\'“”-'], 10), (text) => !readList(text).includes(''));
});

test('a duration is the sum of its parts, and other text is never a negative one', () => {
  const amount = fc.nat(500);
  holds(amount, amount, amount, fc.constantFrom('', ' ', ', ', ' and '), (d, h, m, between) => {
    for (const text of [[`${d}d`, `${h} hours`, `${m}min`].join(between), `P${d}DT${h}H${m}M`])
      expect(parseDuration(text)).toBe(((d * 24 + h) * 60 + m) * 60_000);
  });
  holds(pieces([...'19.-+ ,pthmse', 'constructor', 'and'], 8), (text) => {
    const time = parseDuration(text);
    expect(Number.isNaN(time) || (Number.isInteger(time) && time >= 0 && /\d/.test(text))).toBe(true);
  });
});

test('a glob matches what the same regular expression would', () => {
  holds(pieces([...'ab*']), pieces([...'ab*'], 8), (glob, text) => {
    expect(matchesGlob(glob, text)).toBe(new RegExp(`^${glob.replaceAll('*', '.*')}$`).test(text));
  });
});

test("an entitlement gives its own group, with or without its authority, and never another's", () => {
  const entitlement = pieces(['urn:', 'URN:', 'group:', 'lab', 'ops', '#', ':', '\n', '%23']);
  holds(fc.oneof(fc.array(entitlement), entitlement, fc.jsonValue({ maxDepth: 2 })), (entitlements) => {
    const sent = [entitlements].flat().filter((one) => typeof one === 'string');
    for (const group of entitlementGroups({ entitlements }, { groups_filter: ['*#*'] }))
      expect(sent.some((full) => full === group || (/^urn:/i.test(full) && full.split('#')[0] === group))).toBe(true);
  });
});

test('a path that the rules accept has no second reading', () => {
  const path = joined(
    fc.constant('/'),
    pieces(['a', '.', '/', '%2e', '%2F', '%25', '%5c', '%00', '%c3%a9', '%', ';', '\\', '#'], 6),
  );
  holds(path, (raw) => {
    const read = readPath(raw);
    if (read) expect(decodeURIComponent(new URL(raw, 'https://app.test').pathname)).toBe(read);
  });
});
