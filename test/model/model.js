// Who should hold what. It knows nothing of the service but the rules that the docs promise.

export function createModel() {
  const sessions = [];
  const keys = [];
  /** By id: `{ id, username, disabled, identities }`, with the last as a map from provider to subject. */
  const users = new Map();
  /** By name, the identities that may hold it next: those that its last user had. */
  const heirs = new Map();

  const end = (reasons, applies) => {
    for (const reason of reasons.filter(applies)) reason.alive = false;
  };

  function openSession(fields) {
    const session = { ...fields, alive: true, tokens: [] };
    sessions.push(session);
    return session;
  }

  /** Ending the session that a browser uses ends all of that browser's. */
  function endSessions(applies) {
    const browsers = sessions.filter((one) => one.alive && !one.replaced && applies(one)).map(({ browser }) => browser);
    end(sessions, (one) => applies(one) || (one.browser && browsers.includes(one.browser)));
  }

  function unlink(user, provider) {
    user.identities.delete(provider);
    endSessions((one) => one.user === user && (one.provider === provider || user.identities.size === 0));
  }

  return {
    users,
    heirs,
    /** What credentials rest on. Each has `alive` and its `tokens`. */
    reasons: () => [...sessions, ...keys],
    sessions,
    keys,
    openSession,
    endSessions,
    unlink,
    ownerOf: (provider, subject) => [...users.values()].find(({ identities }) => identities.get(provider) === subject),
    addKey: (user, secret) => keys.push({ user, secret, alive: true, tokens: [] }),

    deleteUser(user) {
      users.delete(user.id);
      heirs.set(user.username, [...user.identities].map(String));
      endSessions((one) => one.user === user);
      end(keys, (key) => key.user === user);
    },
  };
}
