// The operator's look for visitors' pages. Its files are read once, at start.
import { readFileSync, statSync } from 'node:fs';
import type { Environment } from './environment.js';
import type { Settings } from './settings.js';
import { decodeText, ENCODING_PROBLEM, fileProblem, findFile, isMisdecoded } from './text-file.js';

export interface Brand {
  name?: string;
  color?: string;
  logo?: { type: string; bytes: Buffer };
  css?: string;
}

const [LOGO, CSS] = ['OAUTH2_BRAND_LOGO_FILE', 'OAUTH2_BRAND_CSS_FILE'] as const;

/** By how a file begins, since its name may be anything in a mounted volume. */
const BITMAPS = {
  'image/png': /^\x89PNG\r\n/,
  'image/jpeg': /^\xff\xd8\xff/,
  'image/gif': /^GIF8[79]a/,
  'image/webp': /^RIFF.{4}WEBP/s,
};

export const readBrand = (env: Environment, settings: Settings): Brand => ({
  name: settings.OAUTH2_BRAND_NAME,
  color: settings.OAUTH2_BRAND_COLOR,
  logo: readLogo(env, settings[LOGO]),
  css: readCss(env, settings[CSS]),
});

function readBytes(env: Environment, setting: string, path: string | undefined, maxKiB: number): Buffer | undefined {
  if (!path) return undefined;
  if (/^https?:\/\//i.test(path)) {
    env.problems[setting] = 'must be a file on this machine, since pages load nothing from elsewhere.';
    return undefined;
  }
  try {
    const file = findFile(env.cwd, path);
    if (statSync(file).size <= maxKiB * 1024) return readFileSync(file);
    env.problems[setting] = `${path} is over the limit of ${maxKiB} KiB. Use a smaller file.`;
  } catch (error) {
    env.problems[setting] = fileProblem(path, error);
  }
  return undefined;
}

function readLogo(env: Environment, path: string | undefined): Brand['logo'] {
  const bytes = readBytes(env, LOGO, path, 512);
  if (!bytes) return undefined;
  const type = Object.entries(BITMAPS).find(([, start]) => start.test(bytes.toString('latin1', 0, 12)))?.[0];
  if (type) return { type, bytes };
  const text = decodeText(bytes);
  if (!/^\s*</.test(text) || !/<svg[\s>]/.test(text) || /<html[\s>]/i.test(text))
    env.problems[LOGO] = `${path} must be an SVG, PNG, JPEG, WebP or GIF image.`;
  else if (!text.includes('http://www.w3.org/2000/svg'))
    env.problems[LOGO] = `${path} needs xmlns="http://www.w3.org/2000/svg" on its <svg>, or browsers show nothing.`;
  return { type: 'image/svg+xml', bytes };
}

function readCss(env: Environment, path: string | undefined): string | undefined {
  const bytes = readBytes(env, CSS, path, 256);
  const css = bytes && decodeText(bytes);
  if (!css) return undefined;
  if (isMisdecoded(css)) env.problems[CSS] = `${path} ${ENCODING_PROBLEM}`;
  else if (/@import|url\(\s*["']?(https?:|data:|\/\/)/i.test(css))
    env.warnings.push(`${CSS} has an @import, or a url() of data or another host. Pages do not load those.`);
  return css;
}
