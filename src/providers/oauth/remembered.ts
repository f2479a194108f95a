/** A caller joins a fetch only while it is young, so one that hangs cannot hold up logins once the provider is back. */
const JOIN_WINDOW = 1000;

export interface Remembered<Value> {
  /** The value, fetched again if it is older than `maxAge` ms. */
  get(maxAge: number): Promise<Value>;
  /** The last value that was fetched, however old. */
  last(): Value | undefined;
}

/** Remembers what a provider answered. A failure is never remembered. */
export function remembered<Value>(fetch: () => Promise<Value>): Remembered<Value> {
  let known: { value: Value; at: number } | undefined;
  let pending: { value: Promise<Value>; at: number } | undefined;

  function start(at: number) {
    const attempt = {
      at,
      value: fetch()
        .then((value) => {
          if (!known || known.at <= at) known = { value, at };
          return value;
        })
        .finally(() => {
          if (pending === attempt) pending = undefined;
        }),
    };
    return attempt;
  }

  return {
    async get(maxAge) {
      const now = performance.now();
      if (known && now - known.at < maxAge) return known.value;
      if (!pending || now - pending.at >= JOIN_WINDOW) pending = start(now);
      return pending.value;
    },
    last: () => known?.value,
  };
}
