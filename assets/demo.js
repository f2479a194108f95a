// All that a frontend has to do with Passmint: get a token, check it, renew it and end it.
const element = (id) => document.getElementById(id);
let token;

async function post(path, body, headers) {
  const response = await fetch(path, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify(body),
  });
  return { path, ok: response.ok, status: response.status, body: await response.json() };
}

function decode(part) {
  const bytes = Uint8Array.from(atob(part.replaceAll('-', '+').replaceAll('_', '/')), (char) => char.charCodeAt(0));
  return JSON.parse(new TextDecoder().decode(bytes));
}

function showToken(next) {
  token = next;
  const claims = decode(token.split('.')[1]);
  element('who').textContent = `Signed in as ${claims.name ?? claims.username}`;
  element('claims').textContent = JSON.stringify(claims, null, 2);
  element('token').textContent = token;
}

function report({ path, ok, status, body }, success) {
  element('result').className = `note ${ok ? 'good' : 'bad'}`;
  element('result').textContent = `POST ${path} answered ${status}. ${ok ? success : body.error_description}`;
}

const actions = {
  async verify() {
    report(await post('/auth/verify', { token }), 'The token is valid.');
  },
  async refresh() {
    const answer = await post('/auth/refresh', {});
    if (answer.ok) showToken(answer.body.token);
    report(answer, 'This is a new token.');
  },
  async logout() {
    const answer = await post('/auth/logout', {}, { authorization: `Bearer ${token}` });
    report(answer, 'Now verify the token again.');
    element('who').textContent = 'Signed out';
    element('signed-out').hidden = false;
  },
};

for (const [id, action] of Object.entries(actions)) {
  element(id).addEventListener('click', () =>
    action().catch(() => {
      element('result').className = 'note bad';
      element('result').textContent = 'The demo does not answer. Is it still running?';
    }),
  );
}

const session = await fetch('/auth/token');
if (session.ok) showToken((await session.json()).token);
element(session.ok ? 'signed-in' : 'signed-out').hidden = false;
