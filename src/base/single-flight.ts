interface Running<Key, Result> {
  get(key: Key): Promise<Result> | undefined;
  set(key: Key, result: Promise<Result>): unknown;
  delete(key: Key): unknown;
}

/** Callers with the same key share one run of `work`, until it settles. `running` is a Map or a WeakMap. */
export function singleFlight<Key, Result>(
  running: Running<Key, Result>,
  key: Key,
  work: () => Promise<Result>,
): Promise<Result> {
  const result = running.get(key) ?? work().finally(() => running.delete(key));
  running.set(key, result);
  return result;
}
