/** Milliseconds since 1970. It is passed in, so that expiry can be tested without waiting. */
export type Clock = () => number;

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export const toSeconds = (time: number): number => Math.floor(time / SECOND);

export function toIso(time: number): string;
export function toIso(time: number | null): string | null;
export function toIso(time: number | null): string | null {
  return time === null ? null : new Date(time).toISOString();
}

/** Runs a task again and again, never two runs at once. The result stops it and waits for the run under way. */
export function repeat(interval: number, task: () => Promise<void>): () => Promise<void> {
  let running = Promise.resolve();
  let stopped = false;
  const timer = setTimeout(() => {
    running = task().then(() => void (stopped || timer.refresh()));
  }, interval).unref();
  return () => {
    stopped = true;
    clearTimeout(timer);
    return running;
  };
}
