// openid-client, loaded at its first use, and the one fetch that it is given.
import type * as openid from 'openid-client';
import { type Json, withoutEmpty } from '../../base/json.js';
import type { Call } from '../../outbound/client.js';

type Library = typeof openid;
export type LibraryCall<Result = unknown> = (library: Library, config: openid.Configuration) => Promise<Result>;

/** Sends a request by the guarded client, and gives the response in the form that the specification asks for. */
export type Exchange = (url: string, call: Call) => Promise<Json>;

let loading: Promise<Library> | undefined;
export const loadLibrary = () => (loading ??= import('openid-client'));

export function fetchBy(exchange: Exchange): openid.CustomFetch {
  return async (url, { method, body, headers: { authorization } }) => {
    const headers = withoutEmpty({ authorization, 'content-type': body && 'application/x-www-form-urlencoded' });
    return Response.json(await exchange(url, { method, headers, body: body?.toString() } as Call));
  };
}

/** The library wraps the error that says what went wrong, including those that its fetch throws. */
export function unwrap(error: Error): never {
  throw error.cause instanceof Error ? error.cause : error;
}
