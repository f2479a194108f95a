// W3C Trace Context. Passmint records no spans, so it passes the caller's `traceparent` on as it came.
import { AsyncLocalStorage } from 'node:async_hooks';

export interface Trace {
  trace_id: string;
  traceparent: string;
}

const TRACEPARENT = /^(?!ff)([\da-f]{2})-((?!0{32})[\da-f]{32})-((?!0{16})[\da-f]{16})-([\da-f]{2})(-[^,]*)?$/;

/** Gives nothing for a header that is missing, repeated or invalid. */
export function parseTraceparent(header: string | string[] | undefined): Trace | undefined {
  const match = typeof header === 'string' && TRACEPARENT.exec(header);
  if (!match) return undefined;
  const [, version, trace_id = '', parent, flags, moreFields] = match;
  // A later version may add fields, and is passed on in the one that is known here.
  if (version === '00' && moreFields) return undefined;
  return { trace_id, traceparent: `00-${trace_id}-${parent}-${flags}` };
}

const storage = new AsyncLocalStorage<Trace>();
const open = new Set<Trace>();

/** Makes `trace` the current one for `work` and all that it starts, until `endTrace`. */
export function runInTrace(trace: Trace, work: () => void): void {
  open.add(trace);
  storage.run(trace, work);
}

export function endTrace(trace: Trace): void {
  open.delete(trace);
  // Before Node.js 24, an enabled storage slows every promise in the process.
  if (open.size === 0) storage.disable();
}

export function currentTraceparent(): string | undefined {
  const trace = storage.getStore();
  // A timer or a pooled connection may outlive the request that made it.
  return trace && open.has(trace) ? trace.traceparent : undefined;
}
