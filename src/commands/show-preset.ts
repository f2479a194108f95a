import type { Command } from 'commander';
import { suggest } from '../base/values.js';
import type { FieldName, Fields } from '../providers/fields.js';
import { toAttributeMap } from '../providers/mapping/attribute-map.js';
import type { Preset } from '../providers/preset.js';
import { loadPresets } from '../server/load-config.js';
import { sourceOf } from './context.js';
import { JSON_OPTION, show } from './output.js';

export function requirePreset(presets: Map<string, Preset>, name: string): Preset {
  const preset = presets.get(name);
  if (preset) return preset;
  throw new Error(
    `There is no preset ${name}.${suggest(name, presets.keys())} "passmint list-presets" shows them all.`,
  );
}

/** What the operator has to fill in. */
export const neededFields = (preset: Preset | undefined): FieldName[] => [
  ...(preset?.requires ?? []),
  'client_id',
  ...(preset?.clientSecret ? [] : (['client_secret'] as const)),
];

/** Of two pairs for one field the later is tried first. */
const asPairs = (map: Fields['attribute_map']) =>
  Object.entries(toAttributeMap(map)).flatMap(([field, paths]) => paths.toReversed().map((path) => `${path}:${field}`));

const settingOf = (field: string) => `OAUTH2_${field.toUpperCase()}`;

function registrationComments({ registration }: Preset): string[] {
  if (!registration) return [];
  const { url, steps } = registration;
  return [`# Register an app${url ? ` at ${url}` : ':'}`, ...steps.map((step) => `# - ${step}`), ''];
}

export function showPresetCommand(program: Command): void {
  program
    .command('show-preset <name>')
    .description('print how to register at a provider, and the settings that its preset needs')
    .option(...JSON_OPTION)
    .action(async (typed: string, options) => {
      const name = typed.toLowerCase();
      const preset = requirePreset(await loadPresets(sourceOf(program)), name);
      const [requires, defaults] = [neededFields(preset), preset.defaults({})];
      const { registration, fields = [] } = preset;
      show(options, { name, requires, defaults, fields, registration }, [
        ...registrationComments(preset),
        `OAUTH2_PRESET=${name}`,
        ...requires.map((field) => `${settingOf(field)}=`),
        ...(fields.length > 0 ? [`# Often set as well: ${fields.map(settingOf).join(', ')}`] : []),
        '',
        "# These are the preset's defaults. Set one to override it.",
        ...Object.entries(defaults).map(
          ([field, value]) =>
            `# ${settingOf(field)}=${field === 'attribute_map' ? asPairs(defaults.attribute_map) : value}`,
        ),
      ]);
    });
}
