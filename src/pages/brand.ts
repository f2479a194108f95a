// Serves the operator's logo and stylesheet, so that pages still load nothing from elsewhere.
import { readableOn, textColorOn } from '../base/color.js';
import { digest } from '../base/random.js';
import type { Brand } from '../config/brand.js';
import type { App } from '../http/types.js';

/** Passmint's own greys are tinted green, which suits no other colour. */
const GREYS = {
  light: {
    page: '#f6f6f7',
    surface: '#ffffff',
    sunken: '#efeff1',
    line: '#e0e0e4',
    rim: '#c9c9cf',
    edge: '#8a8a93',
    text: '#1b1b1f',
    muted: '#5b5b65',
  },
  dark: {
    page: '#111113',
    surface: '#1a1a1d',
    sunken: '#26262a',
    line: '#333338',
    rim: '#4b4b52',
    edge: '#73737c',
    text: '#ececef',
    muted: '#ababb4',
  },
};

/** Buttons take the colour as it is. Links take it as close as stays readable on the background of least contrast. */
function palette(color: string, greys: typeof GREYS.light): string {
  const accent = readableOn(greys.sunken, color);
  const colors = { ...greys, brand: color, 'on-brand': textColorOn(color), accent, 'on-accent': textColorOn(accent) };
  const declarations = Object.entries(colors).map(([name, value]) => `--${name}: ${value};`);
  return `:root { ${declarations.join(' ')} }`;
}

export const colorRules = (color: string): string =>
  `${palette(color, GREYS.light)}\n@media (prefers-color-scheme: dark) { ${palette(color, GREYS.dark)} }\n`;

interface BrandFile {
  name: string;
  type: string;
  body: Buffer;
  /** Below the route prefix, with a hash of the content. */
  url: string;
}

function brandFile(name: string, type: string, body: Buffer): BrandFile {
  return { name, type, body, url: `/assets/${name}?v=${digest(body.toString('latin1')).slice(0, 10)}` };
}

const prepared = new WeakMap<Brand, { logo?: BrandFile; stylesheet?: BrandFile }>();

export function filesOf(brand: Brand) {
  let files = prepared.get(brand);
  if (!files) {
    const { color, logo, css = '' } = brand;
    const rules = (color ? colorRules(color) : '') + css;
    files = {
      logo: logo && brandFile('logo', logo.type, logo.bytes),
      stylesheet: rules ? brandFile('brand.css', 'text/css; charset=utf-8', Buffer.from(rules)) : undefined,
    };
    prepared.set(brand, files);
  }
  return files;
}

const HEADERS = {
  'cache-control': 'public, max-age=86400',
  // An SVG that is opened by itself is a document. This keeps it from running scripts or loading anything.
  'content-security-policy': "default-src 'none';style-src 'unsafe-inline';img-src data:;sandbox",
};

export function brandRoutes(app: App, brand: Brand): void {
  for (const file of Object.values(filesOf(brand))) {
    if (!file) continue;
    app.get(`/assets/${file.name}`, { schema: { hide: true } }, (_request, reply) =>
      reply.type(file.type).headers(HEADERS).send(file.body),
    );
  }
}
