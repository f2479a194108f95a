import { statSync } from 'node:fs';
import { ADMIN_TOKEN } from '../../test/support/client.js';
import { interleave, loadOf, withBearer } from '../load.js';
import { databaseFile, startPassmint, subjectOf } from '../passmint.js';
import { atLeast, whole } from '../report.js';
import { seed } from '../seed.js';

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
    'token checks': await loadOf(service, tokens.map(withBearer('/auth/forward'))),
    'logins for a second of CPU time': () => service.logins(500, anyone),
    'admin searches': await loadOf(service, Array.from({ length: 50_000 }, search)),
  };
}

export async function measure(options) {
  const [small, large] = [await start('small', 1000, 1000), await start('large', 1_000_000, 100_000)];
  const rows = [];
  for (const work of ['token checks', 'logins for a second of CPU time', 'admin searches']) {
    const result = await interleave({ small: small[work], large: large[work] }, options);
    const figures = `${whole(result.value('large'))} against ${whole(result.value('small'))}`;
    rows.push(atLeast(`In the large store: ${work}`, 0.8, '× the small one', result.ratio('large', 'small'), figures));
  }
  await Promise.all([small.service.stop(), large.service.stop()]);
  const size = `${whole(statSync(databaseFile('large')).size / 1e6)} MB on disk`;
  return [
    ...rows,
    `| The large store | none | | ${size}; ready in ${whole(large.service.startMs)} ms with ${whole(large.idleMb)} MB resident |`,
  ];
}
