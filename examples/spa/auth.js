// The app flow. The JWT stays in memory, and the refresh token in this tab's sessionStorage, to outlive a reload.
const PASSMINT = document.querySelector('meta[name=passmint]').content;
const REDIRECT_URI = new URL('.', location.href).href;

let current;

/** With `json` it is a POST. A refusal is thrown as an error with Passmint's `code`. */
export async function call(path, { json, token } = {}) {
  const response = await fetch(PASSMINT + path, {
    method: json ? 'POST' : 'GET',
    headers: {
      ...(json && { 'content-type': 'application/json' }),
      ...(token && { authorization: `Bearer ${token}` }),
    },
    body: JSON.stringify(json),
  });
  const body = await response.json();
  if (!response.ok) throw Object.assign(new Error(body.error_description), { code: body.error });
  return body;
}

const base64url = (bytes) =>
  btoa(String.fromCharCode(...new Uint8Array(bytes)))
    .replaceAll('+', '-')
    .replaceAll('/', '_')
    .replaceAll('=', '');

function keep({ token, refresh_token, expires_in }) {
  sessionStorage.setItem('refresh_token', refresh_token);
  current = { token, expires: new Date(Date.now() + expires_in * 1000) };
}

function forget() {
  sessionStorage.removeItem('refresh_token');
  current = undefined;
}

export async function signIn(provider) {
  const code_verifier = base64url(crypto.getRandomValues(new Uint8Array(32)));
  const code_challenge = base64url(await crypto.subtle.digest('SHA-256', new TextEncoder().encode(code_verifier)));
  const query = new URLSearchParams({ provider, redirect_uri: REDIRECT_URI, code_challenge });
  const { url, state } = await call(`/url?${query}`);
  sessionStorage.setItem('login', JSON.stringify({ provider, state, code_verifier }));
  location.assign(url);
}

/** Finishes the login, if the provider has just sent the browser back. */
export async function finishSignIn() {
  const { code, state, iss, error } = Object.fromEntries(new URLSearchParams(location.search));
  if (!state) return;
  history.replaceState(null, '', REDIRECT_URI);
  const login = JSON.parse(sessionStorage.getItem('login'));
  sessionStorage.removeItem('login');
  if (state !== login?.state) throw new Error('This sign-in was not started in this tab.');
  if (error) throw new Error('The sign-in was cancelled, or the provider refused it.');
  keep(await call('/token', { json: { ...login, code, iss } }));
}

export async function refresh() {
  const refresh_token = sessionStorage.getItem('refresh_token');
  if (!refresh_token) return;
  try {
    keep(await call('/refresh', { json: { refresh_token } }));
  } catch (error) {
    // Any other failure may pass, so the refresh token is kept.
    if (error.code !== 'invalid_token') throw error;
    forget();
  }
}

/** `{ token, expires }` with a token to send to your API, or nothing when signed out. */
export async function session() {
  if (!current || current.expires - Date.now() < 30_000) await refresh();
  return current;
}

export async function signOut() {
  await refresh();
  if (!current) return;
  const { logout_url } = await call('/logout', { json: { next: REDIRECT_URI }, token: current.token });
  forget();
  location.assign(logout_url);
}
