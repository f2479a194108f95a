// The settings that hold a network address.
import { domainToASCII } from 'node:url';
import ipaddr from 'ipaddr.js';
import { z } from 'zod';
import * as value from '../base/values.js';

const withoutBrackets = (address: string) => address.replace(/^\[(.*)\]/, '$1');

export const host = value.text().transform((name) => (name === '*' ? '0.0.0.0' : withoutBrackets(name)));

// Programs written in Go take ":8080".
export const port = z.preprocess((word) => String(word).replace(/^:/, ''), value.number(0, 65535, true));

export const baseUrl = value.webUrl
  .refine((url) => !/[?#;]/.test(url), 'must have no query or fragment.')
  .transform((url) => new URL(url).href.replace(/\/+$/, ''));

export const origin = value
  .text()
  .refine(
    (url) => /^https?:\/\/(\*\.[^*/.]+\.)?[^*/?#]+\/?$/i.test(url) && value.isWebUrl(url),
    'must be origins such as https://app.example.org or https://*.example.org, with no path.',
  )
  .transform((url) => new URL(url).origin);

export const cookieDomain = value
  .text()
  .transform((domain) => domain.replace(/^\*?\./, '').toLowerCase())
  .transform((domain) => domainToASCII(domain) || domain);

export const proxyRange = value
  .text()
  .toLowerCase()
  .transform((range) => (range === 'localhost' ? 'loopback' : withoutBrackets(range)))
  .refine(
    (range) =>
      ['loopback', 'linklocal', 'uniquelocal', 'none'].includes(range) ||
      (/[.:]/.test(range) && !range.endsWith('/0') && (ipaddr.isValid(range) || ipaddr.isValidCIDR(range))),
    'must be addresses or ranges such as 10.0.0.0/8; or loopback, linklocal, uniquelocal or none.',
  );

export const proxyUrl = value
  .text(2048)
  .transform((url) => (url.includes('://') ? url : `http://${url}`))
  .refine(
    (url) => /^https?:/.test(url) && URL.canParse(url),
    'must be a URL such as http://proxy.example.org:3128, with any password percent-encoded.',
  );
