// The pages that are written by hand list all that interface.txt does, which another test keeps equal to the code.

import { expect, test } from 'vitest';
import { readProjectFile } from '../support/machine.js';

const INTERFACE = readProjectFile('test/compatibility/interface.txt');

const promised = (pattern) => [...INTERFACE.matchAll(pattern)].map(([, name]) => name);
const sorted = (names) => [...new Set(names)].sort();
const codeIn = (text) => [...text.matchAll(/`([^`]+)`/g)].map(([, code]) => code);

/** For each row of the tables under this column heading, the code in its first cell, and the whole row. */
function rowsOf(page, heading) {
  const tables = readProjectFile(`docs/${page}`).match(new RegExp(String.raw`^\| ${heading} \|.*\n(\|.*\n)+`, 'gm'));
  const lines = tables.flatMap((table) => table.trim().split('\n').slice(2));
  return lines.map((line) => ({ names: codeIn(line.split(' | ')[0]), line }));
}

/** In "`GET`, `POST /logout`", the path is also that of the bare method. */
function routesOf(page, prefix) {
  return rowsOf(page, 'Route').flatMap(({ names }) =>
    names.map((name, index) => {
      const withPath = names.slice(index).find((later) => later.includes(' '));
      return `${name.split(' ')[0]} ${prefix}${withPath.split(' ')[1]}`;
    }),
  );
}

test('routes.md and admin-api.md list every route, and no other', () => {
  // oidc.md has the OpenID provider's routes. The parts of the console and the account page are only for their own forms.
  const isListedElsewhere = (route) => /\/auth\/(oidc|console|account)\//.test(route);
  const routes = promised(/^route (\S+ \S+)$/gm).filter((route) => !isListedElsewhere(route));
  const listed = [...routesOf('routes.md', '/auth'), ...routesOf('admin-api.md', '/auth/admin')];
  const shapes = (all) => sorted(all.map((route) => route.replace(/\{.*?\}/g, '{}')));
  expect(shapes(listed)).toEqual(shapes(routes));
});

test('cli.md lists every command, and only flags that the command has', () => {
  const all = promised(/^command ([a-z][\w-]*(?: [a-z][\w-]*)?)$/gm);
  const runnable = all.filter((name) => !all.some((other) => other.startsWith(`${name} `)));
  const nameOf = (usage) => usage.replace(/ [<[-].*/, '');
  const rows = rowsOf('cli.md', 'Command');
  expect(sorted(rows.flatMap(({ names }) => names.map(nameOf)))).toEqual(sorted(runnable));

  for (const { names, line } of rows) {
    const flags = names.flatMap((usage) => promised(new RegExp(`^command ${nameOf(usage)} (--\\S+)$`, 'gm')));
    expect(flags, line).toEqual(expect.arrayContaining(line.match(/--[a-z][\w-]*/g) ?? []));
  }
});

test('events.md lists every event, and no other', () => {
  const listed = rowsOf('events.md', 'Event').flatMap(({ names }) => names);
  expect(sorted(listed)).toEqual(sorted(promised(/^event (\S+)$/gm)));
});
