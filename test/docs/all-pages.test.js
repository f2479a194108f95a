// Whatever a page names must exist. Each test lists what does not, as "page: name".

import { existsSync, readdirSync } from 'node:fs';
import { dirname, join, normalize } from 'node:path';
import { transformSync } from 'esbuild';
import { expect, test } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { SITE } from '../../src/access/sites/site.js';
import { CLIENT } from '../../src/clients/client.js';
import { RESOURCE } from '../../src/clients/resource.js';
import { readEnvironment } from '../../src/config/environment.js';
import { readConfig } from '../../src/config/load.js';
import { FIELD_NAMES, isFileField } from '../../src/providers/fields.js';
import { ROOT, readProjectFile, tempFolder } from '../support/machine.js';
import { allPages, readPage } from './markdown.js';

const PAGES = allPages();
const matches = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1] ?? match[0]);
const faultsOf = (find) => PAGES.flatMap((page) => [...new Set(find(page))].map((fault) => `${page.path}: ${fault}`));

/** The lines of one kind in interface.txt, which test/compatibility holds equal to the code. */
const promised = (kind) =>
  matches(readProjectFile('test/compatibility/interface.txt'), new RegExp(`^${kind} (.*)$`, 'gm'));

test('every passmint command and flag exists', () => {
  const known = new Set(promised('command'));
  const hasVerbs = (name) => [...known].some((line) => line.startsWith(`${name} `) && !line.includes(' -'));

  function isKnown(line) {
    const words = line.replace(/--env-file \S+|'[^']*'|"[^"]*"/g, '').match(/[^\s[\]]+/g) ?? [];
    const [name, verb] = words.filter((word) => !word.startsWith('-'));
    const isWord = (word) => /^[a-z][\w-]*$/.test(word ?? '');
    if (name && !isWord(name)) return true;
    const command = isWord(verb) && hasVerbs(name) ? `${name} ${verb}` : name;
    const flags = words.flatMap((word) => /^--[\w-]+/.exec(word) ?? []).filter((flag) => flag !== '--help');
    const takes = (flag) => [flag, `${name} ${flag}`, `${command} ${flag}`].some((usage) => known.has(usage));
    return (!command || known.has(command)) && flags.every(takes);
  }

  // The word also names containers, users and databases, so it counts only where a command starts.
  const COMMAND = /(?:^|\$\(|[|;&] |\bnpx | passmint | -- ) *passmint (?!passmint )([^\n|;&#>)]*)/gm;
  const commandsOf = ({ code }) => code.flatMap((text) => matches(text.replaceAll('\\\n', ' '), COMMAND));
  expect(PAGES.flatMap(commandsOf).length).toBeGreaterThan(50);
  expect(faultsOf((page) => commandsOf(page).filter((line) => !isKnown(line)))).toEqual([]);
});

test('every setting exists', async () => {
  const env = readEnvironment({ env: {}, cwd: tempFolder() });
  await readConfig(env, []);
  const either = (names, hasFile) =>
    names.map((name) => `${name.toUpperCase()}${hasFile(name) ? '(_FILE)?' : ''}`).join('|');
  const definition = ({ prefix, fields }) =>
    `${prefix}\\w+?_(${either(Object.keys(fields), (name) => fields[name].secret)})`;
  const provider = `OAUTH2_(PROVIDER_\\w+?_)?(${either(FIELD_NAMES, isFileField)})`;
  const known = new RegExp(`^(${[...env.known, provider, ...[SITE, CLIENT, RESOURCE].map(definition)].join('|')})$`);

  // A name that ends in "_" goes on with a placeholder.
  const settingsOf = ({ text }) => matches(text, /\b(?:OAUTH2|JWT|OIDC)_[A-Z\d_]*[A-Z\d]\b/g);
  expect(faultsOf((page) => settingsOf(page).filter((name) => !known.test(name)))).toEqual([]);
});

test('every route exists', () => {
  const routes = promised('route').map((line) => line.split(' ', 2));
  // The OpenAPI document does not list itself.
  routes.push(['GET', '/auth/openapi.json']);

  /** A path may stop short of a route, as `/auth/admin` does. The routes for proxies take any method. */
  function exists(method, path) {
    const parts = path.replace(/[./]+$/, '').split('/');
    return routes.some(([routeMethod, route]) => {
      const pattern = route.split('/');
      const fits = (part, index) =>
        part === pattern[index] ||
        pattern[index]?.startsWith('{') ||
        (index >= pattern.length && route.endsWith('{*}'));
      return parts.every(fits) && (!method || method === routeMethod || /^\/auth\/(forward|check)/.test(route));
    });
  }

  const ROUTE = /(?:\b(GET|POST|PUT|PATCH|DELETE) )?(?<=^|[\s`"'(<}=]|:\d+|\.org|\.svc)(\/auth\/[\w./{}:-]*)/gm;
  const unknownIn = ({ text }) =>
    [...text.matchAll(ROUTE)].filter(([, method, path]) => !exists(method, path)).map(([mention]) => mention);
  expect(faultsOf(unknownIn)).toEqual([]);
});

/** The anchors that GitHub gives to a page's headings. */
function anchorsOf({ prose }) {
  const slugs = matches(prose, /^#+ (.*)$/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d_ -]/gu, '')
      .replaceAll(' ', '-'),
  );
  return slugs.map((slug, index) => {
    const earlier = slugs.slice(0, index).filter((other) => other === slug).length;
    return earlier ? `${slug}-${earlier}` : slug;
  });
}

const linksOf = ({ path, prose }) =>
  matches(prose.replace(/`[^`]*`/g, ''), /\]\((?!\w+:)([^)\s]+)\)/g).map((link) => {
    const [file, anchor] = link.split('#');
    return { link, anchor, target: file ? normalize(join(dirname(path), file)) : path };
  });

test('every relative link leads to a file, and to a heading in it', () => {
  const leadsSomewhere = ({ target, anchor }) =>
    existsSync(join(ROOT, target)) && (!anchor || anchorsOf(readPage(target)).includes(anchor));
  expect(faultsOf((page) => linksOf(page).flatMap((link) => (leadsSomewhere(link) ? [] : link.link)))).toEqual([]);
});

test('the README links to every page of the manual', () => {
  const linked = linksOf(readPage('README.md')).map(({ target }) => target);
  expect(PAGES.map(({ path }) => path).filter((path) => path.startsWith('docs') && !linked.includes(path))).toEqual([]);
});

test('every JSON, YAML, JavaScript and TypeScript sample parses', () => {
  const PARSERS = {
    json: JSON.parse,
    js: (body) => transformSync(body, { loader: 'js' }),
    ts: (body) => transformSync(body, { loader: 'ts' }),
    yaml(body) {
      const [error] = parseAllDocuments(body).flatMap(({ errors }) => errors);
      if (error) throw error;
    },
  };
  function problemOf({ language, body }) {
    try {
      PARSERS[language]?.(body);
      return [];
    } catch (error) {
      return `${error.message} in ${body}`;
    }
  }
  expect(faultsOf(({ blocks }) => blocks.flatMap(problemOf))).toEqual([]);
});

test('the error codes and messages that troubleshooting lists are ones that Passmint gives', () => {
  const source = readdirSync(join(ROOT, 'src'), { recursive: true })
    .filter((name) => /\.(tsx?|json)$/.test(name))
    .map((name) => readProjectFile(join('src', name)))
    .join('\n');
  const { prose } = readPage('docs/troubleshooting.md');
  const codes = promised('error').map((line) => line.split(' ')[0]);
  const symptoms = matches(prose, /^\| (`.*?) \|/gm).join();

  expect(matches(prose, /"([^"]+)"/g).filter((message) => !source.includes(message))).toEqual([]);
  expect(matches(symptoms, /`([a-z]+_[a-z_]+)`/g).filter((code) => !codes.includes(code))).toEqual([]);
});
