import { CookieJar } from 'tough-cookie';
import { request } from 'undici';

/**
 * One HTTP request, with no header but those given. `json` or `form` is the body, and `bearer` a token.
 * The answer has `status`, `headers`, `text`, `body` if it is JSON, and `location` as an absolute URL.
 */
export async function call(url, { method, json, form, body, bearer, headers, dispatcher, publicUrl = url } = {}) {
  const payload = json === undefined ? (form ? new URLSearchParams(form).toString() : body) : JSON.stringify(json);
  const type = json === undefined ? form && 'application/x-www-form-urlencoded' : 'application/json';
  const response = await request(url, {
    method: method ?? (payload === undefined ? 'GET' : 'POST'),
    headers: {
      ...(type && { 'content-type': type }),
      ...(bearer && { authorization: `Bearer ${bearer}` }),
      ...headers,
    },
    body: payload,
    dispatcher,
  });
  const text = await response.body.text();
  const { location, 'content-type': answerType = '' } = response.headers;
  return {
    status: response.statusCode,
    headers: response.headers,
    text,
    body: text && answerType.includes('json') ? JSON.parse(text) : undefined,
    location: location && new URL(location, publicUrl).href,
    setCookies: [response.headers['set-cookie'] ?? []].flat(),
  };
}

/** A browser without a screen: it keeps cookies. `reroute` turns a public URL into the one that `transport` calls. */
export function createAgent({ reroute = (url) => url, dispatcher, transport = call } = {}) {
  const jar = new CookieJar(undefined, { allowSpecialUseDomain: true, rejectPublicSuffixes: false });

  async function send(url, options = {}) {
    const cookie = jar.getCookieStringSync(url);
    const headers = { ...(cookie && { cookie }), ...options.headers };
    const answer = await transport(reroute(url), { dispatcher, ...options, headers, publicUrl: url });
    for (const line of answer.setCookies) jar.setCookieSync(line, url, { ignoreError: true });
    return answer;
  }

  return {
    jar,
    send,
    cookie: (url, name) => jar.getCookiesSync(url).find(({ key }) => key === name)?.value,
    /** Follows redirects, and stops before the first URL that `stop` accepts. */
    async follow(url, stop = () => false, options = undefined) {
      let answer = await send(url, options);
      for (let hops = 0; answer.location && !stop(answer.location); hops++) {
        if (hops > 20) throw new Error(`redirect loop at ${answer.location}`);
        answer = await send(answer.location, options);
      }
      return answer;
    },
  };
}
