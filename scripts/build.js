// Compiles src into a clean dist. The package's exports stay one file for each module, so that the plugin uses its
// host's Fastify. The command is bundled, since loading a thousand small files would take most of its start.
import { execFileSync } from 'node:child_process';
import { copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

/**
 * What every start or login loads. The other dependencies are optional or native, and load from node_modules.
 * An `import()` of a CommonJS package in this list gives only its default export.
 */
const BUNDLED = [
  ...['fastify', '@fastify/cookie', '@fastify/formbody', '@fastify/helmet', '@fastify/rate-limit', '@fastify/session'],
  ...['close-with-grace', 'commander', 'fast-jwt', 'fastest-levenshtein', 'ipaddr.js', 'jose', 'kysely', 'undici'],
  ...['lossless-json', 'lru-cache', 'openid-client', 'pino', 'preact', 'preact-render-to-string', 'zod'],
];

const manifestOf = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));

function leaveOut(bundler) {
  // A hooks module that imports PassmintError from the package must get the class that the service knows.
  bundler.onResolve({ filter: /\/base\/errors\.js$/ }, () => ({ path: '../base/errors.js', external: true }));

  // Fastify requires these only on demand, but their text alone would cost time and memory at every start.
  const onDemand = /^(@fastify\/(ajv|fast-json-stringify)-compiler|light-my-request)$/;
  bundler.onResolve({ filter: onDemand }, ({ path }) => ({ path, namespace: 'on-demand' }));
  bundler.onLoad({ filter: /./, namespace: 'on-demand' }, ({ path }) => ({
    contents: `module.exports = requireFrom(requireFrom(bundleUrl).resolve('fastify'))('${path}');`,
  }));

  // Only zod's English messages are used.
  bundler.onLoad({ filter: /zod.v4.locales.index\.js$/ }, () => ({
    contents: "export { default as en } from './en.js';",
  }));
}

/** The licence of each package that has code in the bundle. */
function licences(inputs) {
  const folders = new Set(inputs.flatMap((path) => /.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
  return [...folders].sort().map((folder) => {
    const { name, version, license } = manifestOf(folder);
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    return `# ${name} ${version} (${license})\n\n${file ? readFileSync(join(folder, file), 'utf8') : ''}`;
  });
}

rmSync('dist', { recursive: true, force: true });
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' });

// Not minified, so that a stack trace keeps its names. With --enable-source-maps it names the lines of src too.
const { metafile } = await build({
  entryPoints: ['src/cli.ts'],
  // As deep as the folders of src, so that paths to assets and package.json hold.
  outdir: 'dist/bundle',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  sourcemap: true,
  sourcesContent: false,
  external: Object.keys(manifestOf('.').dependencies).filter((name) => !BUNDLED.includes(name)),
  plugins: [{ name: 'leave-out', setup: leaveOut }],
  // CommonJS packages need `require` for Node's own modules.
  banner: {
    js: `import { createRequire as requireFrom } from 'node:module';
const bundleUrl = import.meta.url, require = requireFrom(bundleUrl);`,
  },
  metafile: true,
});
writeFileSync('dist/bundle/LICENSES.txt', licences(Object.keys(metafile.inputs)).join('\n\n'));
// The pages read their messages from beside the module that asks for them.
for (const name of readdirSync('src/pages/messages').filter((entry) => entry.endsWith('.json')))
  copyFileSync(join('src/pages/messages', name), join('dist/bundle', name));
rmSync('dist/cli.js');
writeFileSync('dist/cli.js', "#!/usr/bin/env node\nimport './bundle/cli.js';\n", { mode: 0o755 });
