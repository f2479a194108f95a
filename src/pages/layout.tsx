import type { FastifyReply } from 'fastify';
import type { ComponentChildren } from 'preact';
import { render } from 'preact-render-to-string';
import type { PassmintError } from '../base/errors.js';
import { publicPath } from '../http/cookies.js';
import type { Service } from '../service.js';
import { type Asset, versioned } from './assets.js';
import { filesOf } from './brand.js';
import { isConsole, translatorFor } from './language.js';
import { ENGLISH } from './messages/translator.js';
import { PageContext, queryOf, textsOf } from './ui/context.js';
import { Dialog } from './ui/frames.js';

export interface Page {
  title: string;
  body: ComponentChildren;
  /** In English and with Passmint's own look, as every page of the console is. */
  forOperators?: boolean;
  /** Why the form that this page answers was refused. */
  error?: PassmintError;
  /** A form on the page redirects to another site, which `form-action 'self'` would block. */
  leavesSite?: boolean;
  /** The page answers a proxy's check, so the browser shows it at the app's address. */
  onAppHost?: boolean;
  /** Loads the script for copy buttons and local times. The page must work without it. */
  enhanced?: boolean;
  /** Beside the one that all pages share. */
  stylesheet?: Asset;
  /** The URL of a script that calls the service. Only the demo has one. */
  script?: string;
}

function policyFor({ leavesSite, enhanced, script }: Page) {
  const [own, none] = [["'self'"], ["'none'"]];
  return {
    defaultSrc: none,
    styleSrc: own,
    imgSrc: own,
    baseUri: none,
    frameAncestors: none,
    ...(!leavesSite && { formAction: own }),
    ...(enhanced && { scriptSrc: own }),
    ...(script && { scriptSrc: own, connectSrc: own }),
  };
}

/** The check routes run without Helmet, for speed. */
function appHostHeaders({ config }: Pick<Service, 'config'>) {
  const own = `'self' ${new URL(config.baseUrl).origin}`;
  return {
    'content-security-policy': `default-src 'none';style-src ${own};img-src ${own};base-uri 'none';frame-ancestors 'none';form-action 'none'`,
    // The logout asks first unless it sees an allowed origin.
    'referrer-policy': 'strict-origin',
    'cache-control': 'no-store',
    'x-content-type-options': 'nosniff',
  };
}

const setSecurityHeaders = (reply: FastifyReply, page: Page) =>
  reply.helmet({
    contentSecurityPolicy: { useDefaults: false, directives: policyFor(page) },
    referrerPolicy: { policy: 'same-origin' },
    xFrameOptions: { action: 'deny' },
    // That is for the operator's proxy to decide, as it binds the whole host.
    strictTransportSecurity: false,
    // An app may open the login in a pop-up.
    crossOriginOpenerPolicy: false,
  });

const isRightToLeft = (language: string) =>
  /^(Arab|Hebr|Thaa)$/.test(new Intl.Locale(language).maximize().script ?? '');

export async function sendPage({ config }: Pick<Service, 'config'>, reply: FastifyReply, page: Page) {
  if (page.onAppHost) reply.headers(appHostHeaders({ config }));
  else await setSecurityHeaders(reply, page);
  const { method, url, body } = reply.request;
  const base = page.onAppHost ? config.publicUrl : publicPath(config);
  const posted = method === 'POST' ? { path: url, typed: textsOf(body), error: page.error } : undefined;
  const forOperators = page.forOperators || isConsole({ config }, reply.request);
  const t = forOperators ? ENGLISH : translatorFor({ config }, reply.request);
  const { logo, stylesheet } = forOperators ? {} : filesOf(config.brand);
  const brand = forOperators
    ? {}
    : { name: config.brand.name, logo: logo && base + logo.url, support: config.supportUrl };
  const state = { base, query: queryOf(url), posted, t, brand, forOperators };
  const html = render(
    <html lang={t.language} dir={isRightToLeft(t.language) ? 'rtl' : undefined}>
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta name="robots" content="noindex" />
        <title>{brand.name ? `${page.title} · ${brand.name}` : page.title}</title>
        <link rel="icon" href={brand.logo ?? `${base}/assets/icon.svg`} />
        <link rel="stylesheet" href={`${base}/assets/${versioned('passmint.css')}`} />
        {page.stylesheet && <link rel="stylesheet" href={`${base}/assets/${versioned(page.stylesheet)}`} />}
        {stylesheet && <link rel="stylesheet" href={base + stylesheet.url} />}
        {page.enhanced && <script type="module" src={`${base}/assets/${versioned('passmint.js')}`} />}
        {page.script && <script type="module" src={page.script} />}
      </head>
      <body>
        <PageContext.Provider value={state}>{page.body}</PageContext.Provider>
      </body>
    </html>,
  );
  if (page.error) reply.code(page.error.status);
  reply.header('content-language', t.language);
  if (!forOperators) reply.header('vary', [reply.getHeader('vary') ?? [], 'Accept-Language'].flat().join(', '));
  return reply.type('text/html; charset=utf-8').send(`<!doctype html>${html}`);
}

export const sendDialog = (service: Service, reply: FastifyReply, page: Page & { about?: ComponentChildren }) =>
  sendPage(service, reply, {
    ...page,
    body: (
      <Dialog title={page.title} about={page.about}>
        {page.body}
      </Dialog>
    ),
  });
