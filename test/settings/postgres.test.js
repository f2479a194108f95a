import { connect, createServer } from 'node:net';
import { Kysely, sql } from 'kysely';
import { describe, expect, onTestFinished, test } from 'vitest';
import { postgresDialect } from '../../src/store/postgres.js';
import { makeCertificates, needsOpenssl } from '../providers/support/certificates.js';
import { emptyDatabase, needsPostgres, queryPostgres } from '../support/databases.js';
import { freePort, listen } from '../support/machine.js';
import { startPassmint, startWithProvider } from '../support/passmint.js';
import { startDatabaseLine } from '../support/tcp-proxy.js';
import { needsCluster, startCluster } from './cluster.js';

/** Who and where a connection string ends up as, or the message of its failure. */
async function reach(url) {
  const db = new Kysely({ dialect: postgresDialect(url, { connections: 1 }) });
  const query = sql`select current_user as user, current_database() as database, inet_server_port() as port, ssl
    from pg_stat_ssl where pid = pg_backend_pid()`;
  try {
    return (await query.execute(db)).rows[0];
  } catch (error) {
    return error.detail;
  } finally {
    await db.destroy();
  }
}

async function expectEach(cases) {
  for (const [url, expected] of cases) {
    const matcher =
      typeof expected === 'string' ? expect.stringContaining(expected) : expect.objectContaining(expected);
    expect.soft(await reach(url), url).toEqual(matcher);
  }
}

describe('with a server of its own', () => {
  needsCluster();
  needsOpenssl();

  test('TLS follows sslmode, and a certificate is checked unless the URL says otherwise', async () => {
    const [{ ca, caFile, server }, stranger] = [makeCertificates(['db.test']), makeCertificates()];
    const cluster = await startCluster({
      access: [
        'host all admin all trust',
        'hostssl all tls_only all trust',
        'hostnossl all plain_only all trust',
        'hostssl all with_certificate all trust clientcert=verify-ca',
      ],
      settings: { ssl: 'on', ssl_ca_file: 'ca.crt' },
      files: { 'server.crt': server.cert, 'server.key': server.key, 'ca.crt': ca },
    });
    await queryPostgres(cluster.adminUrl, 'create user tls_only; create user plain_only; create user with_certificate');
    const url = (query, user = 'admin', host = '127.0.0.1') =>
      `postgres://${user}@${host}:${cluster.port}/postgres?${query}`;
    const named = (host, query) => url(`hostaddr=127.0.0.1&${query}`, 'admin', host);
    const [TLS, PLAIN, trusted] = [{ ssl: true }, { ssl: false }, `sslrootcert=${caFile}`];
    const [cert, key] = ['server.pem', 'server.key'].map((name) => caFile.replace('authority.pem', name));

    await expectEach([
      [url(''), PLAIN],
      [url('', 'tls_only'), TLS],
      // This spelling of 127.0.0.1 is taken for a remote host.
      [url('', 'admin', '0177.0.0.1'), TLS],
      [url('', 'plain_only', '0177.0.0.1'), PLAIN],
      ...['sslmode=disable', 'ssl=false', 'ssl=0'].map((query) => [url(query), PLAIN]),
      [url('sslmode=disable', 'tls_only'), 'set sslmode=verify-full'],
      [url(`sslmode=prefer&${trusted}`, 'plain_only'), PLAIN],
      ...['allow', 'prefer', 'require', 'verify-ca', 'verify-full', 'required'].flatMap((mode) => [
        [url(`sslmode=${mode}`), 'Add sslrootcert=<file>'],
        [url(`sslmode=${mode}&sslrootcert=${stranger.caFile}`), 'Add sslrootcert=<file>'],
        [url(`sslmode=${mode}&${trusted}`), TLS],
        [named('db.test', `sslmode=${mode}&${trusted}`), TLS],
        [named('other.test', `sslmode=${mode}&${trusted}`), 'sslmode=verify-ca&uselibpqcompat=true'],
      ]),
      [url('ssl=true'), 'Add sslrootcert=<file>'],
      [url('sslrootcert=system'), 'Add sslrootcert=<file>'],
      [url('sslrootcert=absent.pem'), 'sslrootcert file absent.pem does not exist'],
      [url(trusted), TLS],
      ...['sslmode=no-verify', 'ssl=no-verify', 'sslmode=require&uselibpqcompat=true'].map((query) => [
        url(query),
        TLS,
      ]),
      [named('other.test', `sslmode=verify-ca&uselibpqcompat=true&${trusted}`), TLS],
      [url(`sslmode=require&uselibpqcompat=true&sslrootcert=${stranger.caFile}`), 'Add sslrootcert=<file>'],
      [url(`${trusted}&sslcert=${cert}&sslkey=${key}`, 'with_certificate'), TLS],
      [url(trusted, 'with_certificate'), 'client certificate'],
      [`${cluster.adminUrl}&sslmode=require`, PLAIN],
    ]);

    const { app } = await startWithProvider({ DATABASE_URL: url(`sslmode=verify-full&${trusted}`) });
    expect((await app.login()).claims.sub).toBe('ada');
    await app.stop();

    await cluster.restart({ ssl: 'off' });
    await expectEach([
      [url('sslmode=require'), 'set sslmode=disable'],
      [url('', 'admin', '0177.0.0.1'), PLAIN],
      [named('never-seen.test', 'sslmode=prefer'), PLAIN],
      [named('never-seen.test', 'sslmode=allow'), PLAIN],
      // This process has verified that server's certificate.
      [named('db.test', `sslmode=prefer&${trusted}`), 'does not support SSL'],
    ]);
  });

  test('passwords, sockets and keyword=value pairs are read as they were meant', async () => {
    const { adminUrl, folder, port } = await startCluster({ access: ['host all all all scram-sha-256'] });
    const passwords = [
      'a#b',
      '12#b',
      'a/b',
      '12/b/c',
      'a?b',
      'a@b',
      'a@b#c',
      'a:b',
      '100%',
      'a%zz',
      'a b',
      'a+b/c==',
      'pä$&,[]',
      "it's\\",
    ];
    for (const [index, password] of passwords.entries()) {
      await queryPostgres(adminUrl, `create user u${index} password $quote$${password}$quote$`);
      const quoted = password.replace(/['\\]/g, '\\$&');
      await expectEach(
        [
          `postgres://u${index}:${password}@127.0.0.1:${port}/postgres`,
          `postgres://u${index}:${password}@127.0.0.1:${port}/postgres?application_name=a@b`,
          `postgresql://u${index}:${encodeURIComponent(password)}@127.0.0.1:${port}/postgres`,
          `host=127.0.0.1 port = ${port} dbname=postgres user=u${index} password='${quoted}'`,
        ].map((url) => [url, { user: `u${index}`, database: 'postgres' }]),
      );
    }

    const overSocket = { user: 'admin', database: 'postgres', port: null };
    await expectEach([
      [`postgres://admin@${encodeURIComponent(folder)}:${port}/postgres`, overSocket],
      [`postgres:///postgres?host=${folder}&port=${port}&user=admin`, overSocket],
      [`postgres://admin@:${port}/postgres?host=${folder}`, overSocket],
      [`host=${folder} port=${port} user=admin dbname=postgres`, overSocket],
      [`jdbc:postgresql://127.0.0.1:${port}/postgres?user=u0&password=a%23b`, { user: 'u0' }],
      [`postgresql+psycopg2://u0:a%23b@127.0.0.1:${port}/postgres`, { user: 'u0' }],
      [`postgres://u0:wrong@127.0.0.1:${port}/postgres`, 'Check the password'],
      [`postgres://u0@127.0.0.1:${port}/postgres`, 'The server asks for a password'],
      [`postgres://u0:a%23b@127.0.0.1:${port}/absent`, 'Create the database first'],
    ]);
  });

  test('of several hosts the first that can write is used, also after a failover', async () => {
    const access = ['host all all all trust'];
    const [first, second] = [await startCluster({ access }), await startCluster({ access })];
    const [closed, silent] = [await freePort(), await listen(createServer((socket) => socket.resume()))];
    const url = (ports, query = '') => `postgres://admin@${ports.map((port) => `127.0.0.1:${port}`)}/postgres?${query}`;
    await expectEach([
      [url([first.port, second.port]), { port: first.port }],
      [url([closed, silent, second.port]), { port: second.port }],
      [`host=127.0.0.1,127.0.0.1 port=${closed},${first.port} user=admin dbname=postgres`, { port: first.port }],
      [`postgres://admin@localhost:${closed}/postgres`, 'ECONNREFUSED'],
      [url([silent], 'connect_timeout=2'), 'no answer within 2 seconds'],
    ]);

    const db = new Kysely({ dialect: postgresDialect(url([first.port, second.port]), { connections: 1 }) });
    onTestFinished(() => db.destroy());
    const portInUse = async () => (await sql`select inet_server_port() as port`.execute(db)).rows[0].port;
    expect(await portInUse()).toBe(first.port);
    await first.restart({ default_transaction_read_only: 'on' });
    await expect.poll(portInUse).toBe(second.port);
    await expectEach([
      [url([first.port, second.port], 'target_session_attrs=read-write'), { port: second.port }],
      [url([first.port], 'target_session_attrs=primary'), 'the server is read-only'],
    ]);
  });
});

describe('with a database that is slow to wake', () => {
  needsPostgres();

  test('one that has left a query unanswered is not waited for', async () => {
    const line = await startDatabaseLine(await emptyDatabase('postgres'));
    const db = new Kysely({ dialect: postgresDialect(line.url, { connections: 1, queryTimeout: 500 }) });
    onTestFinished(() => db.destroy());
    const outcome = () =>
      sql`select 1`.execute(db).then(
        () => 'answered',
        (error) => error.detail,
      );
    await expect.poll(outcome).toBe('answered');
    line.drop();
    expect([await outcome(), await outcome()]).toEqual(['Query read timeout', 'the server does not answer']);
    line.restore();
    await expect.poll(outcome).toBe('answered');
  });

  test('a start waits for it, and so does a later connection', async () => {
    const url = new URL(await emptyDatabase('postgres'));
    const database = { host: url.hostname, port: url.port || 5432 };
    const sockets = [];
    let awakeAt = Date.now() + 4000;
    const proxy = createServer((client) => {
      sockets.push(client.on('error', () => {}));
      setTimeout(() => client.pipe(connect(database).on('error', () => {})).pipe(client), awakeAt - Date.now());
    });
    url.host = `127.0.0.1:${await freePort()}`;

    // For its first second, the port is closed.
    setTimeout(() => proxy.listen(url.port, '127.0.0.1'), 1000);
    onTestFinished(() => void proxy.close());
    const app = await startPassmint({ DATABASE_URL: url.href });
    expect((await app.admin('GET', '/users')).status).toBe(200);

    // The pool has to grow for these, and each new connection is held back.
    const before = sockets.length;
    awakeAt = Date.now() + 3000;
    const { db } = app.service();
    await Promise.all(Array.from({ length: 10 }, () => sql`select pg_sleep(3.2)`.execute(db)));
    expect(sockets.length).toBeGreaterThan(before);
  });
});
