import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

/** Sends a request with a browser's cookies, all but its last byte. The result sends that and gives the response. */
export async function holdBack(app, browser, method, path, { json, form }) {
  const body = json ? JSON.stringify(json) : new URLSearchParams(form).toString();
  const pending = request(app.url + path, {
    method,
    agent: false,
    headers: {
      cookie: browser.jar.getCookieStringSync(app.url + path),
      'content-type': json ? 'application/json' : 'application/x-www-form-urlencoded',
      'content-length': Buffer.byteLength(body),
    },
  });
  onTestFinished(() => void pending.on('error', () => {}).destroy());
  const responded = once(pending, 'response').then(async ([response]) => ({
    status: response.statusCode,
    text: await text(response),
  }));
  responded.catch(() => {});
  await new Promise((resolve) => pending.write(body.slice(0, -1), resolve));
  // By the end of a later request that does the same work, the held one has passed its first guard.
  await browser.send(`${app.url}/me`);
  return () => {
    pending.end(body.slice(-1));
    return responded;
  };
}
