import { call, finishSignIn, refresh, session, signIn, signOut } from './auth.js';

const element = (id) => document.getElementById(id);

function providerButton({ id, label }) {
  const button = Object.assign(document.createElement('button'), { textContent: `Continue with ${label}` });
  button.addEventListener('click', () => signIn(id).catch(showProblem));
  return button;
}

async function render() {
  const current = await session();
  if (current) {
    const user = await call('/me', { token: current.token });
    element('name').textContent = user.display_name ?? user.username;
    element('username').textContent = user.username;
    element('permissions').textContent = user.permissions.join(', ') || 'none';
    element('expires').textContent = current.expires.toLocaleString();
  } else {
    const { providers } = await call('/info');
    element('providers').replaceChildren(...providers.map(providerButton));
  }
  element('signed-in').hidden = !current;
  element('signed-out').hidden = Boolean(current);
}

function showProblem({ message }) {
  Object.assign(element('problem'), { textContent: message, hidden: false });
}

function run(action) {
  element('problem').hidden = true;
  action().catch(showProblem).then(render).catch(showProblem);
}

element('refresh').addEventListener('click', () => run(refresh));
element('sign-out').addEventListener('click', () => run(signOut));
run(finishSignIn);
