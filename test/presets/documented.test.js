// The tables in docs/presets.md agree with the presets.
import { expect, test } from 'vitest';
import { PRESETS } from '../../src/providers/presets/index.js';
import { readProjectFile } from '../support/machine.js';

const SECTIONS = readProjectFile('docs/presets.md').split('\n## ');
const sectionOf = (heading) => SECTIONS.find((section) => section.startsWith(`${heading}\n`));

const codeIn = (text) => [...text.matchAll(/`(.*?)`/g)].map(([, name]) => name);
const namesOf = (isWanted) => [...PRESETS].flatMap(([name, preset]) => (isWanted(preset) ? name : [])).sort();

/** One entry for each preset that a row begins with, holding the row's other cells. */
const rowsUnder = (heading) =>
  sectionOf(heading)
    .split('\n')
    .filter((line) => line.startsWith('| `'))
    .map((line) => line.split('|').map((cell) => cell.trim()))
    .flatMap(([, names, ...cells]) => codeIn(names).map((name) => [name, cells]));

test.each([
  ['All presets', () => true],
  ['Tenants', ({ tenant }) => tenant],
  ['Refresh tokens for recheck', ({ offline }) => offline],
  ['What is unconfirmed', () => true],
])('"%s" has each preset that belongs there, once', (heading, belongs) => {
  const listed = rowsUnder(heading).map(([name]) => name);
  expect(listed.sort()).toEqual(namesOf(belongs));
});

test("each preset's label, required fields, openness and user id are as listed", () => {
  for (const [name, [provider, needs, isPublic, userId]] of rowsUnder('All presets')) {
    const preset = PRESETS.get(name);
    const defaults = preset.defaults(preset.requires?.includes('site') ? { site: 'https://own.example.org' } : {});
    expect(provider.replace(/^\[(.*)\].*/, '$1'), name).toBe(defaults.label);
    expect(codeIn(needs), name).toEqual(preset.requires ?? []);
    expect(isPublic, name).toBe(preset.isPublic?.(defaults) ? 'yes' : 'no');
    // The others are put in words.
    if (/^`\w/.test(userId)) expect(codeIn(userId), name).toEqual([defaults.attribute_map?.user_id ?? 'sub'].flat());
  }
});

test('the presets that send no scope, and what each adds for recheck, are as listed', () => {
  expect(codeIn(/^(.*) send no scope/m.exec(sectionOf('All presets'))[1])).toEqual(
    namesOf(({ scope }) => scope === false),
  );
  for (const [name, cells] of rowsUnder('Refresh tokens for recheck')) {
    const [scope, parameters] = cells.map((cell) => codeIn(cell)[0]);
    expect({ scope, parameters }, name).toEqual(PRESETS.get(name).offline);
  }
});
