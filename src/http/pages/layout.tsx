import type { FastifyReply } from 'fastify';
import type { ComponentChildren } from 'preact';
import { render } from 'preact-render-to-string';
import type { Service } from '../../service.js';
import { publicPath } from '../cookies.js';

export interface Page {
  title: string;
  body: ComponentChildren;
  /** A form on the page redirects to another site, which `form-action 'self'` would block. */
  leavesSite?: boolean;
}

export async function sendPage(
  { config }: Service,
  reply: FastifyReply,
  { title, body, leavesSite }: Page,
): Promise<FastifyReply> {
  const own = ["'self'"];
  const directives = {
    defaultSrc: ["'none'"],
    styleSrc: own,
    imgSrc: own,
    baseUri: ["'none'"],
    frameAncestors: ["'none'"],
  };
  await reply.helmet({
    contentSecurityPolicy: {
      useDefaults: false,
      directives: leavesSite ? directives : { ...directives, formAction: own },
    },
    referrerPolicy: { policy: 'same-origin' },
    xFrameOptions: { action: 'deny' },
    // That is for the operator's proxy to decide, as it binds the whole host.
    strictTransportSecurity: false,
    // An app may open the login in a pop-up.
    crossOriginOpenerPolicy: false,
  });
  const html = render(
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>{title}</title>
        <link rel="stylesheet" href={`${publicPath(config)}/assets/passmint.css`} />
      </head>
      <body>{body}</body>
    </html>,
  );
  return reply.type('text/html; charset=utf-8').send(`<!doctype html>${html}`);
}
