// interface.txt has a line for each thing that programs may rely on. `--update` adds lines, and nothing removes one.

import { join } from 'node:path';
import { Command } from 'commander';
import { expect, test } from 'vitest';
import { SITE } from '../../src/access/sites/site.js';
import { CLIENT } from '../../src/clients/client.js';
import { RESOURCE } from '../../src/clients/resource.js';
import { SETTINGS } from '../../src/config/settings.js';
import { FIELD_NAMES } from '../../src/providers/fields.js';
import { PRESETS } from '../../src/providers/presets/index.js';
import { OWN_CLAIMS } from '../../src/tokens/claims.js';
import { readProjectFile } from '../support/machine.js';
import { startPassmint } from '../support/passmint.js';
import { runPassmint } from '../support/processes.js';

function fieldsOf(part) {
  return Object.values(part?.content ?? {}).flatMap(({ schema }) => Object.keys(schema.properties ?? {}));
}

async function routes() {
  const { paths } = (await (await startPassmint()).send('/openapi.json')).body;
  return Object.entries(paths).flatMap(([path, operations]) =>
    Object.entries(operations).flatMap(([method, { parameters = [], requestBody, responses }]) => {
      const route = `route ${method.toUpperCase()} ${path}`;
      return [
        route,
        ...parameters.filter((parameter) => parameter.in === 'query').map(({ name }) => `${route} takes ?${name}`),
        ...fieldsOf(requestBody).map((name) => `${route} takes ${name}`),
        ...[200, 201].flatMap((status) => fieldsOf(responses[status])).map((name) => `${route} gives ${name}`),
      ];
    }),
  );
}

function usageOf(command, parent) {
  const name = `${parent} ${command.name()}`;
  const flags = command.options.flatMap(({ short, long }) => [short, long].filter(Boolean));
  return [name, ...flags.map((flag) => `${name} ${flag}`), ...command.commands.flatMap((verb) => usageOf(verb, name))];
}

async function commands() {
  const { stdout } = await runPassmint(['--help']);
  const program = new Command();
  for (const [, name] of stdout.split('Commands:')[1].matchAll(/^ {2}(?!help )([\w-]+)/gm)) {
    const exported = Object.entries(await import(`../../src/commands/${name}.ts`));
    exported.find(([key]) => key.endsWith('Command'))[1](program);
  }
  const flags = [...stdout.matchAll(/^ {2}(--[\w-]+)/gm)].map(([, flag]) => `command ${flag}`);
  return [...flags, ...program.commands.flatMap((command) => usageOf(command, 'command'))];
}

/** From the declarations, which name the types too. */
function exported() {
  return Object.entries(JSON.parse(readProjectFile('package.json')).exports).flatMap(([path, { types }]) => {
    const names = types ? readProjectFile(types).matchAll(/(\w+)(?=,| })/g) : [];
    return [...names].map(([name]) => `export ${join('passmint', path)} ${name}`);
  });
}

test('the public interface only grows', async () => {
  const { ERRORS, EVENT_TYPES } = await import('../../src/index.js');
  const present = new Set([
    ...(await routes()),
    ...(await commands()),
    ...exported(),
    ...Object.entries(SETTINGS).map(([name, { fallback }]) => `setting ${name}${fallback ? `=${fallback}` : ''}`),
    ...FIELD_NAMES.map((name) => `provider field ${name}`),
    ...[CLIENT, RESOURCE, SITE].flatMap((kind) =>
      Object.entries(kind.fields).map(
        ([name, { fallback }]) => `${kind.name} field ${name}${fallback ? `=${fallback}` : ''}`,
      ),
    ),
    ...[...PRESETS.keys()].map((name) => `preset ${name}`),
    ...OWN_CLAIMS.map((name) => `claim ${name}`),
    ...Object.entries(ERRORS).map(([code, [status]]) => `error ${code} ${status}`),
    ...EVENT_TYPES.map((type) => `event ${type}`),
  ]);

  const promised = readProjectFile('test/compatibility/interface.txt').split('\n').filter(Boolean);
  expect(
    promised.filter((line) => !present.has(line)),
    'promised, but gone',
  ).toEqual([]);
  await expect(`${[...present].sort().join('\n')}\n`).toMatchFileSnapshot('interface.txt');
});
