// What people and operators do. Each action tells the model, and asserts what must be refused.
// Some only begin something, and push its second half onto `unfinished`, so that other actions come between.
import { decodeJwt } from 'jose';
import { expect } from 'vitest';
import { DEVICE_GRANT } from '../../src/clients/client.js';
import { decideDevice, logoutClaims, pollDevice, SHARED_KEY, startDevice } from '../support/grants.js';
import { holdBack } from '../support/slow-request.js';

/** Two people want each name. */
export const PEOPLE = ['ada', 'ada', 'bob'].map((nick, index) => ({
  sub: `p${index}`,
  preferred_username: nick,
  groups: ['ops'],
}));

const cookieIn = ({ setCookies }, name) => setCookies.map((line) => line.match(`^${name}=([^;]+)`)?.[1]).find(Boolean);

/** The session behind a browser's cookie, if the model thinks that it lives. */
const sessionIn = (browser) => (browser.session?.alive ? browser.session : undefined);

const isShutOut = (world, { user, provider }) => world.exclusive && user.identities.has('b') && provider !== 'b';

/** Records the session that a callback opened, and checks whose name it bears. */
function admit({ model }, browser, provider, { sub }, response) {
  const token = cookieIn(response, 'auth_token');
  const owner = model.ownerOf(provider, sub);
  if (!token) return undefined;
  const { uid, username } = decodeJwt(token);
  if (owner) expect([uid, username, owner.disabled]).toEqual([owner.id, owner.username, false]);
  else {
    const taken = [...model.users.values()].some((user) => user.id === uid || user.username === username);
    const isHeir = model.heirs.get(username)?.includes(`${provider},${sub}`) ?? true;
    expect({ username, taken, isHeir }).toEqual({ username, taken: false, isHeir: true });
    model.users.set(uid, { id: uid, username, disabled: false, identities: new Map([[provider, sub]]) });
  }
  const user = model.users.get(uid);
  model.endSessions((one) => one.browser === browser && one.user !== user);
  const session = model.openSession({
    user,
    provider,
    subject: sub,
    browser,
    signIn: sessionIn(browser)?.signIn,
    gate: cookieIn(response, 'passmint_gate'),
  });
  session.tokens.push(token);
  return session;
}

async function finishLogins(world, { browser, provider, person }, count) {
  const tabs = [];
  for (let tab = 0; tab < count; tab++) tabs.push(await world.app.begin(browser, { provider, login_hint: person.sub }));
  const responses = await Promise.all(tabs.map(({ callback }) => browser.send(callback)));
  const before = sessionIn(browser);
  const opened = responses.flatMap((response) => admit(world, browser, provider, person, response) ?? []);
  if (opened.length === 0) return;
  if (before) before.replaced = true;
  browser.session = opened.find(({ gate }) => gate === browser.cookie(world.app.url, 'passmint_gate'));
}

async function backChannelLogout({ app, mocks, model }, provider, sub) {
  const logout_token = await mocks[provider].sign(logoutClaims(mocks[provider], { sub }));
  expect((await app.send(`/backchannel-logout/${provider}`, { form: { logout_token } })).status).toBe(200);
  return () => model.endAll((one) => one.provider === provider && one.subject === sub, { byProvider: true });
}

/** Gives the grant the tokens of a response, which must have some exactly if the grant lives. */
function collect(grant, response) {
  expect([response.error, response.id?.sub]).toEqual(
    grant.alive ? [undefined, grant.user.id] : ['invalid_grant', undefined],
  );
  if (!grant.alive) return;
  grant.refresh_token = response.refresh_token;
  grant.accessTokens.push(response.access_token);
}

export const ACTIONS = {
  login: (world, step) => finishLogins(world, step, 1),
  twoLoginsAtOnce: (world, step) => finishLogins(world, step, 2),

  async connect({ app, mocks, model, unfinished }, { browser, person }) {
    const session = sessionIn(browser);
    if (!session) return;
    const provider = session.user.identities.has('a') ? 'b' : 'a';
    mocks[provider].users = [person];
    const { callback } = await app.begin(browser, { path: `/connect/${provider}` });
    mocks[provider].users = PEOPLE;
    unfinished.push(async () => {
      await browser.send(callback);
      const { body } = await app.admin('GET', `/users/${session.user.id}`);
      const isLinked = body.identities?.some((one) => one.provider === provider && one.provider_user_id === person.sub);
      if (!isLinked || model.ownerOf(provider, person.sub) === session.user) return;
      expect([model.ownerOf(provider, person.sub), sessionIn(browser)?.user]).toEqual([undefined, session.user]);
      session.user.identities.set(provider, person.sub);
    });
  },

  async disconnect({ app, model }, { browser, provider: other, flip }) {
    const session = sessionIn(browser);
    const provider = (flip && session?.provider) || other;
    const response = await browser.send(`${app.url}/disconnect/${provider}`, { method: 'POST' });
    if (response.status !== 200) return;
    expect(session?.user.identities.size).toBe(2);
    model.unlink(session.user, provider);
    if (session.provider === provider) browser.session = model.openSession({ user: session.user, browser });
  },

  async refresh({ app, model }, { browser, pick }) {
    const { status, body } = await browser.send(`${app.url}/token`);
    expect(status).toBe(sessionIn(browser) ? 200 : 401);
    if (body.token) browser.session.tokens.push(body.token);

    const device = pick(model.sessions.filter(({ refresh_token }) => refresh_token));
    if (!device) return;
    const refreshed = await app.post('/refresh', { refresh_token: device.refresh_token });
    expect(refreshed.status).toBe(device.alive ? 200 : 401);
    if (!device.alive) return;
    device.refresh_token = refreshed.body.refresh_token;
    device.tokens.push(refreshed.body.token);
  },

  async approveDevice(world, { browser, flip }) {
    const { app, model, unfinished } = world;
    const approver = sessionIn(browser);
    if (!approver) return;
    const device = await startDevice(app);
    const { status } = await decideDevice(app, device, { browser });
    expect(status).toBe(isShutOut(world, approver) ? 403 : 200);
    if (status !== 200) return;
    unfinished.push(async () => {
      const isRace = flip && approver.provider && !approver.replaced;
      const [{ body }, applyLogout] = await Promise.all([
        pollDevice(app, device),
        isRace && backChannelLogout(world, approver.provider, approver.subject),
      ]);
      if (body.token) {
        // If the user has signed in again in that browser, the new session stands in.
        const source = approver.replaced ? sessionIn(browser) : approver;
        expect(source?.alive && source.user === approver.user && !isShutOut(world, source)).toBe(true);
        const { user, provider, subject } = source;
        model.openSession({ user, provider, subject, refresh_token: body.refresh_token }).tokens.push(body.token);
      }
      if (applyLogout) applyLogout();
    });
  },

  async authorizeClient(world, { browser, flip: offline }) {
    const { client, model, unfinished } = world;
    const session = sessionIn(browser);
    const { returned } = await client.authorize({
      browser,
      prompt: 'none',
      scope: offline ? 'openid offline_access' : 'openid',
    });
    expect(returned.error).toBe(session ? (isShutOut(world, session) ? 'access_denied' : undefined) : 'login_required');
    if (returned.error) return;
    const grant = model.openGrant(session, offline);
    const redeem = async () => collect(grant, await client.redeem(returned.code));
    // Every third code waits, so that most grants have tokens before something ends them.
    if (model.grants.length % 3 === 0) unfinished.push(redeem);
    else await redeem();
  },

  /** The grant opens at the approval, and outlasts the browser's logout as an offline one does. */
  async approveClientDevice(world, { browser, flip: pollsLater }) {
    const { app, client, model, unfinished } = world;
    const session = sessionIn(browser);
    if (!session) return;
    const { body: device } = await client.post('/device', { scope: 'openid' });
    const { status } = await decideDevice(app, device, { browser });
    expect(status).toBe(isShutOut(world, session) ? 403 : 200);
    const poll = () => client.token({ grant_type: DEVICE_GRANT, device_code: device.device_code });
    if (status !== 200) return expect((await poll()).error).toBe('access_denied');
    const grant = model.openGrant(session, true);
    const redeem = async () => collect(grant, await poll());
    if (pollsLater) unfinished.push(redeem);
    else await redeem();
  },

  async refreshGrant({ client, model }, { pick }) {
    const grant = pick(model.grants.filter(({ refresh_token }) => refresh_token).slice(-3));
    if (grant) collect(grant, await client.refresh(grant));
  },

  /** The user removes the client on their account page, or an admin turns it off and on again. */
  async endClientGrants({ app, model }, { browser, flip }) {
    const user = sessionIn(browser)?.user;
    if (user) await browser.send(`${app.url}/account/clients/remove`, { form: { id: 'wiki' } });
    else if (flip) for (const enabled of [false, true]) await app.admin('PATCH', '/clients/wiki', { enabled });
    model.endGrants((grant) => (user ? grant.user === user : flip));
  },

  async createKey(world, { browser }) {
    const session = sessionIn(browser);
    if (!session) return;
    const finish = await holdBack(world.app, browser, 'POST', '/account/api-keys', { form: { name: 'key' } });
    world.unfinished.push(async () => {
      const secret = /pmk_[\w-]{43}/.exec((await finish()).text)?.[0];
      expect(Boolean(secret)).toBe(session.alive && !session.replaced && !isShutOut(world, session));
      if (secret) world.model.addKey(session.user, secret);
    });
  },

  async useKeys({ app, model }, { pick }) {
    const key = pick(model.keys);
    const { status, body } = key ? await app.post('/token', { api_key: key.secret }) : {};
    if (key) expect(status).toBe(key.alive && !key.user.disabled ? 200 : 401);
    if (body?.token) key.tokens.push(body.token);

    const username = pick(
      [...model.heirs.keys()].filter((name) => ![...model.users.values()].some((user) => user.username === name)),
    );
    if (username) expect((await app.post('/token', { api_key: SHARED_KEY, username })).status).toBe(403);
  },

  /** Everyone at provider `a` is an admin, and tries to undo whatever is done to them. */
  async enableSelf({ app, unfinished }, { browser }) {
    const session = sessionIn(browser);
    if (session?.provider !== 'a') return;
    const path = `/admin/users/${session.user.id}`;
    const finish = await holdBack(app, browser, 'PATCH', path, { json: { disabled: false } });
    unfinished.push(async () => expect((await finish()).status).toBe(session.alive && !session.replaced ? 200 : 401));
  },

  async logout({ app, model }, { browser }) {
    await browser.send(`${app.url}/logout`);
    if (sessionIn(browser)) model.endSessions((one) => one.browser === browser);
  },

  providerLogout: async (world, { provider, person }) => (await backChannelLogout(world, provider, person.sub))(),

  async disableOrEnable({ app, model }, { pick }) {
    const users = [...model.users.values()];
    const user = users.find(({ disabled }) => disabled) ?? pick(users);
    if (!user) return;
    user.disabled = !user.disabled;
    expect((await app.admin('PATCH', `/users/${user.id}`, { disabled: user.disabled })).status).toBe(200);
    // The keys work again once their user is enabled, but their tokens do not.
    for (const key of model.keys.filter((one) => one.user === user))
      model.openSession({ user }).tokens.push(...key.tokens.splice(0));
    model.endAll((one) => one.user === user);
  },

  async deleteUser({ app, model }, { pick, flip }) {
    const user = pick([...model.users.values()]);
    if (!user) return;
    expect((await app.admin('DELETE', `/users/${user.id}`)).status).toBe(204);
    model.deleteUser(user);
    const [identity] = user.identities;
    if (!flip || !identity) return;
    // An operator adds them again, and thinks better of it.
    const [provider, provider_user_id] = identity;
    const { status, body } = await app.admin('POST', '/users', { username: user.username, provider, provider_user_id });
    expect(status).toBe(201);
    await app.admin('DELETE', `/users/${body.id}`);
  },

  async changeProvider(world, { flip }) {
    const { app, model } = world;
    if (flip) world.exclusive = !world.exclusive;
    else {
      expect((await app.admin('DELETE', '/providers/b?force=true')).status).toBe(204);
      for (const user of model.users.values()) if (user.identities.has('b')) model.unlink(user, 'b');
    }
    await world.saveProvider('b', { exclusive: world.exclusive });
  },

  finishSomething({ unfinished }, { pick }) {
    const finish = pick(unfinished);
    return finish && unfinished.splice(unfinished.indexOf(finish), 1)[0]();
  },
};
