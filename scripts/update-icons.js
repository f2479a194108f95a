// Copies the icons that presets use out of Simple Icons, which at 26 MB is too large to depend on.
// Unpack its npm package anywhere, then run: node scripts/update-icons.js <that folder>
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const PRESETS = 'src/providers/presets';

const folder = process.argv[2];
if (!folder) throw new Error('Name the folder of the unpacked simple-icons package.');
const read = (...path) => readFileSync(join(...path), 'utf8');
const { version } = JSON.parse(read(folder, 'package.json'));
const catalogue = JSON.parse(read(folder, 'data/simple-icons.json'));

const slugs = readdirSync(PRESETS)
  .filter((file) => file.endsWith('.ts'))
  .flatMap((file) => [...read(PRESETS, file).matchAll(/\bICONS\.(\w+)/g)].map(([, slug]) => slug));

const entries = [...new Set(slugs)].sort().map((slug) => {
  const icon = catalogue.find((candidate) => candidate.slug === slug);
  if (!icon) throw new Error(`Simple Icons ${version} has no icon ${slug}.`);
  if (icon.license && icon.license.type !== 'CC0-1.0') throw new Error(`The icon ${slug} has a licence of its own.`);
  const [, path] = /<path d="([^"]+)"/.exec(read(folder, 'icons', `${slug}.svg`));
  return `  ${slug}: {\n    hex: '${icon.hex}',\n    path: '${path}',\n  },\n`;
});

writeFileSync(
  join(PRESETS, 'shared/icons.ts'),
  `// Written by scripts/update-icons.js from Simple Icons ${version} (CC0-1.0). The marks belong to their owners.
export const ICONS = {
${entries.join('')}};
`,
);
