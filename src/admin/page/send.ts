import { notAllowed, notSignedIn, token } from './session.js';

/** In milliseconds. A dialog cannot be closed while it waits. */
const TIMEOUT = 30_000;

/** The request rests on roles that have changed since, so it is no use to send it again. */
export class Conflict extends Error {}

/** Runs an operation that has one field, and gives its value. Each error is worded for the page. */
export async function send<Value>(query: string, variables: object): Promise<Value> {
  const bearer = token();
  // No header can hold it.
  if (bearer && /[^ -~]/.test(bearer)) throw notSignedIn();
  const response = await fetch(document.documentElement.dataset.endpoint ?? '', {
    method: 'POST',
    headers: {
      'content-type': 'application/json',
      ...(bearer && { authorization: `Bearer ${bearer}` }),
    },
    body: JSON.stringify({ query, variables }),
    signal: AbortSignal.timeout(TIMEOUT),
  }).catch(() => undefined);
  const answer = await response?.json().catch(() => undefined);
  const { message = '', extensions } = answer?.errors?.[0] ?? {};
  const [value] = Object.values(answer?.data ?? {});
  if (value && !message) return value as Value;

  if (extensions?.code === 'UNAUTHENTICATED' || response?.status === 401) throw notSignedIn();
  // The second is how `hideDenied` refuses.
  if (/^(Access to \w+\.|Cannot query field ")fieldgate/.test(message)) throw notAllowed();
  if (extensions?.code === 'CONFLICT')
    throw new Conflict(`${message} Cancel, and look at it again.`);
  if (message) throw new Error(message);
  const cause = response
    ? `The server's answer has no result (status ${response.status}).`
    : 'The server did not answer.';
  const doubt = query.startsWith('mutation')
    ? ' The change may have been stored all the same.'
    : '';
  throw new Error(cause + doubt);
}
