// Who should hold what. It knows nothing of the service but the rules that the docs promise.

export function createModel() {
  const sessions = [];
  const keys = [];
  /** Grants to the OpenID client. Each has the user, provider, subject and `signIn` of the session that opened it. */
  const grants = [];
  /** By id: `{ id, username, disabled, identities }`, with the last as a map from provider to subject. */
  const users = new Map();
  /** By name, the identities that may hold it next: those that its last user had. */
  const heirs = new Map();

  const end = (reasons, applies) => {
    for (const reason of reasons.filter(applies)) reason.alive = false;
  };

  function openSession(fields) {
    const session = { ...fields, signIn: fields.signIn ?? Symbol(), alive: true, tokens: [] };
    sessions.push(session);
    return session;
  }

  const endGrants = (applies) => end(grants, applies);

  /** Ending the session that a browser uses ends all of that browser's, and its grants. Only a provider ends offline ones so. */
  function endSessions(applies, { byProvider = false } = {}) {
    const inUse = sessions.filter((one) => one.alive && !one.replaced && applies(one));
    end(sessions, (one) => applies(one) || (one.browser && inUse.some(({ browser }) => browser === one.browser)));
    endGrants((grant) => (byProvider || !grant.offline) && inUse.some(({ signIn }) => signIn === grant.signIn));
  }

  /** Ends all that rests on a user or on a login, in whichever browser and after whichever logout. */
  function endAll(applies, how) {
    endSessions(applies, how);
    endGrants(applies);
  }

  function openGrant({ user, provider, subject, signIn }, offline) {
    const grant = { user, provider, subject, signIn, offline, alive: true, tokens: [], accessTokens: [] };
    grants.push(grant);
    return grant;
  }

  function unlink(user, provider) {
    user.identities.delete(provider);
    endAll((one) => one.user === user && (one.provider === provider || user.identities.size === 0));
  }

  return {
    users,
    heirs,
    /** What credentials rest on. Each has `alive` and its `tokens`. */
    reasons: () => [...sessions, ...keys, ...grants],
    sessions,
    keys,
    grants,
    openSession,
    openGrant,
    endSessions,
    endGrants,
    endAll,
    unlink,
    ownerOf: (provider, subject) => [...users.values()].find(({ identities }) => identities.get(provider) === subject),
    addKey: (user, secret) => keys.push({ user, secret, alive: true, tokens: [] }),

    deleteUser(user) {
      users.delete(user.id);
      heirs.set(user.username, [...user.identities].map(String));
      endAll((one) => one.user === user);
      end(keys, (key) => key.user === user);
    },
  };
}
