import fc from 'fast-check';
import { expect, test } from 'vitest';
import { colorRules } from '../../src/pages/brand.js';
import { configOf, folderWith, problemsOf } from '../settings/support.js';
import { call } from '../support/agent.js';
import { fetchGallery, show } from './gallery.js';
import { faultsOf, startSite, useWatchedChromium } from './site.js';

const openPage = useWatchedChromium();

const LOGO = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 8 8" onload="window.ran = true">
  <script>window.ran = true</script><circle cx="4" cy="4" r="4"/></svg>`;
const FILES = { 'logo.svg': LOGO, 'brand.css': 'h1 { letter-spacing: 3px }' };
const BRAND = {
  OAUTH2_BRAND_NAME: 'Muster <AG>',
  OAUTH2_BRAND_LOGO_FILE: 'logo.svg',
  OAUTH2_BRAND_COLOR: '#ffe600',
  OAUTH2_BRAND_CSS_FILE: 'brand.css',
  OAUTH2_SUPPORT_URL: 'https://help.example.org/sign-in',
};

/** As WCAG 2 defines it. */
function contrast(...colors) {
  const [darker, lighter] = colors
    .map((color) =>
      [0.2126, 0.7152, 0.0722].reduce((sum, weight, index) => {
        const share = Number.parseInt(color.slice(1 + 2 * index, 3 + 2 * index), 16) / 255;
        return sum + weight * (share <= 0.04045 ? share / 12.92 : ((share + 0.055) / 1.055) ** 2.4);
      }, 0.05),
    )
    .sort((a, b) => a - b);
  return lighter / darker;
}

test('with any colour, all text has a contrast of at least 4.5 in light and dark', () => {
  const anyColor = fc
    .uint8Array({ minLength: 3, maxLength: 3 })
    .map((bytes) => `#${Buffer.from(bytes).toString('hex')}`);
  const pairs = [
    ['on-brand', 'brand'],
    ['on-accent', 'accent'],
    ...['accent', 'text', 'muted'].flatMap((text) => ['page', 'surface', 'sunken'].map((ground) => [text, ground])),
  ];
  const isReadable = fc.property(anyColor, (color) => {
    const schemes = colorRules(color).split('@media');
    expect(schemes).toHaveLength(2);
    for (const rules of schemes) {
      const palette = Object.fromEntries([...rules.matchAll(/--([\w-]+): (#\w{6})/g)].map((match) => match.slice(1)));
      expect(palette.brand).toBe(color);
      expect(pairs.filter(([text, ground]) => !(contrast(palette[text], palette[ground]) >= 4.5))).toEqual([]);
    }
  });
  fc.assert(isReadable, { numRuns: 1000, examples: [['#000000'], ['#ffffff'], ['#757575'], ['#777777']] });
});

test.each(['#1155dd', '1155DD', '#15d', 'rgb(17, 85, 221)', 'RGB(17 85 221)'])('%s is a colour', async (color) => {
  expect((await configOf({}, { '.env': `OAUTH2_BRAND_COLOR=${color}` })).brand.color).toBe('#1155dd');
});

test.each([
  ['OAUTH2_BRAND_NAME', 'x'.repeat(101), 'at most 100 characters'],
  ['OAUTH2_BRAND_COLOR', '#fff;}body{display:none', 'such as #1d4ed8'],
  ['OAUTH2_BRAND_COLOR', 'rgb(300, 0, 0)', 'such as #1d4ed8'],
  ['OAUTH2_SUPPORT_URL', 'javascript:alert(1)', 'mailto:help@example.org'],
  ['OAUTH2_BRAND_LOGO_FILE', 'missing.png', 'does not exist'],
  ['OAUTH2_BRAND_LOGO_FILE', 'https://example.org/logo.png', 'load nothing from elsewhere'],
  ['OAUTH2_BRAND_LOGO_FILE', 'page.png', 'must be an SVG, PNG, JPEG, WebP or GIF'],
  ['OAUTH2_BRAND_LOGO_FILE', 'inline.svg', 'needs xmlns'],
  ['OAUTH2_BRAND_LOGO_FILE', 'large', 'limit of 512 KiB'],
  ['OAUTH2_BRAND_CSS_FILE', 'large', 'limit of 256 KiB'],
  ['OAUTH2_BRAND_CSS_FILE', '.', 'is a folder'],
])('a wrong %s stops the start and names the fix (%#)', async (name, value, fix) => {
  const files = { 'page.png': '<html><svg></svg></html>', 'inline.svg': '<svg></svg>', large: ' '.repeat(513 * 1024) };
  expect(await problemsOf({ [name]: value }, files)).toEqual({ [name]: expect.stringContaining(fix) });
});

test('a logo is recognised by its content, and CSS that needs another host gets a warning', async () => {
  const { brand, warnings } = await configOf(
    { OAUTH2_BRAND_LOGO_FILE: 'logo', OAUTH2_BRAND_CSS_FILE: 'brand.css' },
    { logo: Buffer.from('89504e470d0a1a0a', 'hex'), 'brand.css': '@import "https://fonts.example.org/a.css";' },
  );
  expect(brand.logo.type).toBe('image/png');
  expect(warnings).toContainEqual(expect.stringContaining('Pages do not load those'));
});

test("visitors' pages are branded under the same CSP, and the console is not", async () => {
  const { app } = await startSite();
  const plain = await app.send('/signed-out');
  expect(plain.text).not.toMatch(/brand\.css|assets\/logo|<footer/);
  expect((await app.send('/assets/logo')).status).toBe(404);

  const cwd = folderWith(FILES);
  await app.restart({ ...BRAND, OAUTH2_BRAND_LOGO_FILE: `${cwd}/logo.svg`, OAUTH2_BRAND_CSS_FILE: `${cwd}/brand.css` });
  const { text, headers } = await app.send('/signed-out');
  expect(headers['content-security-policy']).toBe(plain.headers['content-security-policy']);
  expect(text).toContain('<title>You are signed out · Muster &lt;AG></title>');
  expect(text).toContain(`<a href="${BRAND.OAUTH2_SUPPORT_URL}">Get help</a>`);
  expect(text).not.toMatch(/Passmint|icon\.svg/);
  const stylesheet = await call(app.base + /href="([^"]*brand\.css[^"]*)"/.exec(text)[1]);
  expect(stylesheet.text).toMatch(/--brand: #ffe600.*letter-spacing: 3px/s);

  const { browser } = await app.login();
  expect((await browser.send(`${app.url}/console/users`)).text).not.toMatch(/brand\.css|assets\/logo|Muster/);
});

test("with a pale brand and in German, every visitors' page passes axe-core and fits a phone", {
  timeout: 240_000,
}, async () => {
  const { app, pages } = await fetchGallery('de', BRAND, { cwd: folderWith(FILES) });
  const page = await openPage();
  // It would send its form to the client at once.
  await page.addInitScript(() => Object.assign(HTMLFormElement.prototype, { submit() {}, requestSubmit() {} }));
  for (const [name, response] of Object.entries(pages)) {
    await show(page, app, response);
    expect.soft(await faultsOf(page), name).toEqual([]);
  }
  expect(await page.locator('h1').evaluate((title) => getComputedStyle(title).letterSpacing)).toBe('3px');
  expect(await page.locator('.brand img').evaluate((logo) => logo.naturalWidth)).toBeGreaterThan(0);

  // A page of its own, since the CSP is expected to object here.
  const logo = await page.context().newPage();
  await logo.goto(`${app.url}/assets/logo`);
  expect(await logo.evaluate(() => [document.documentElement.tagName, window.ran])).toEqual(['svg', undefined]);
});
