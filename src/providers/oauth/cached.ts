/** A caller joins a fetch only while it is young, so one that hangs cannot hold up logins once the provider is back. */
const JOIN_WINDOW = 1000;

/** Caches what was fetched from a provider. A failure is never cached. `fetch` is given the last value. */
export function cached<Value>(fetch: (last?: Value) => Promise<Value>) {
  let known: { value: Value; at: number } | undefined;
  let pending: { value: Promise<Value>; at: number } | undefined;

  async function load(at: number): Promise<Value> {
    const value = await fetch(known?.value).finally(() => {
      if (pending?.at === at) pending = undefined;
    });
    if (!known || known.at <= at) known = { value, at };
    return value;
  }

  return {
    /** The value, fetched again if it is older than `maxAge` ms. */
    async get(maxAge: number): Promise<Value> {
      const now = performance.now();
      if (known && now - known.at < maxAge) return known.value;
      if (!pending || now - pending.at >= JOIN_WINDOW) pending = { value: load(now), at: now };
      return pending.value;
    },
    /** The last value that was fetched, however old. */
    last: () => known?.value,
  };
}
