import { statSync } from 'node:fs';
import { ADMIN_TOKEN } from '../../test/support/client.js';
import { interleave, loadOf, withBearer } from '../load.js';
import { databaseFile, startPassmint, subjectOf } from '../passmint.js';
import { compare, row, whole } from '../report.js';
import { seed } from '../seed.js';

const REVOCATIONS = 100_000;

async function start(name, users, revocations) {
  await seed(name, users, revocations);
  const service = await startPassmint(name);
  const idleMb = service.residentMb();
  const anyone = () => Math.floor(Math.random() * users);
  const { tokens } = await service.logins(1000, anyone);
  const search = () => withBearer(`/auth/admin/users?q=${subjectOf(anyone())}`)(ADMIN_TOKEN);
  return {
    service,
    idleMb,
    checks: await loadOf(service, tokens.map(withBearer('/auth/forward'))),
    logins: (seconds) => service.logins(150 * seconds, anyone),
    searches: await loadOf(service, Array.from({ length: 50_000 }, search)),
  };
}

export async function* measure(options) {
  const revocations = Math.min(options.users, REVOCATIONS);
  const [small, large] = [await start('small', 1000, 1000), await start('large', options.users, revocations)];
  for (const [work, name, field] of [
    [`Checks with ${whole(options.users)} users and ${whole(revocations)} revocations`, 'checks'],
    ['CPU time of a login in that store', 'logins', 'cpuMs'],
    ['Admin searches in that store', 'searches'],
  ]) {
    const rounds = await interleave({ 'the small store': small[name], large: large[name] }, options);
    yield compare(rounds, work, 'large', 'the small store', field);
  }
  const size = `${whole(statSync(databaseFile('large')).size / 1e6)} MB on disk`;
  yield row(
    'That store',
    `${size}; ready in ${whole(large.service.startMs)} ms with ${whole(large.idleMb)} MB resident`,
  );
}
