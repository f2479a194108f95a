// Fails when a folder of src imports from its own line or a line above it. Types count too.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';

const LAYERS = [
  ['cli', 'index'],
  ['commands'],
  ['demo'],
  ['testing'],
  ['server'],
  ['api'],
  ['pages'],
  ['http'],
  ['service'],
  ['manage'],
  ['grants'],
  ['login'],
  ['access'],
  ['clients'],
  ['sessions'],
  ['accounts'],
  ['providers'],
  ['tokens'],
  ['events'],
  ['core'],
  ['store'],
  ['outbound'],
  ['config'],
  ['base'],
];

const partOf = (path) => path.split(sep)[0].replace(/\.[jt]sx?$/, '');
const depthOf = (part) => LAYERS.findIndex((parts) => parts.includes(part));

function problemWith(part, file, isType, target) {
  if (!target.startsWith('.')) {
    if (/^(@fastify\/|fastify)/.test(target) && depthOf(part) > depthOf('http'))
      return 'only http and above know Fastify';
    return /^(kysely|pg|better-sqlite3)$/.test(target) && part !== 'store' ? 'all SQL is in store' : undefined;
  }
  const other = partOf(relative('src', join('src', dirname(file), target)));
  if (other !== part && depthOf(other) <= depthOf(part)) return `${other} is not below ${part}`;
  const isRoute = ['api', 'pages', 'http'].includes(part);
  return isRoute && other === 'store' && !isType ? 'routes and pages do not query the store' : undefined;
}

const problems = [];
for (const file of readdirSync('src', { recursive: true }).filter((name) => /\.tsx?$/.test(name))) {
  const part = partOf(file);
  if (depthOf(part) < 0) problems.push(`src/${file} has no place in the list of layers.`);
  const imports = /^(?:import|export) (type )?(?:[^;']* from )?'([^']+)';|\bimport\('([^']+)'\)/gm;
  for (const [, isType, named, dynamic] of readFileSync(join('src', file), 'utf8').matchAll(imports)) {
    const problem = problemWith(part, file, isType, named ?? dynamic);
    if (problem) problems.push(`src/${file} imports ${named ?? dynamic}, but ${problem}.`);
  }
}

for (const problem of problems) console.error(problem);
process.exitCode = problems.length > 0 ? 1 : 0;
