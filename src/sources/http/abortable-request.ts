import { isPlainObject } from '../../codecs/shared/nested-values.js';

/** The arguments of a call to `fetch`. */
export type FetchArguments = [request: Request, init?: RequestInit];

/** Arguments with which `fetch` sends just what `fetch(input, init)` would, but obeys `signal` and no other. */
export function abortableRequest(
  input: string | URL | Request,
  init: RequestInit | undefined,
  signal: AbortSignal,
): FetchArguments {
  // Node would leave a listener on the caller's signal. Options of a class go as they are: a copy loses their getters.
  const asGiven = new Request(input, isPlainObject(init) && init.signal ? { ...init, signal: null } : init);
  // Any option at all, even a signal, resets these two.
  const referral = { referrer: asGiven.referrer, referrerPolicy: asGiven.referrerPolicy };
  const request = new Request(asGiven, { ...referral, signal });
  // A Request has no place for the options of one runtime, such as Bun's `proxy` and Deno's `client`.
  const extras = Object.entries(init ?? {}).filter(([name]) => name !== 'body' && !(name in request));
  // The `fetch` of Node 24 forgets the referrer of a Request, and obeys only one in the options.
  const namesReferrer = Boolean(request.referrer) && request.referrer !== 'about:client';
  return extras.length === 0 && !namesReferrer ? [request] : [request, { ...Object.fromEntries(extras), ...referral }];
}
