const TOKEN = 'fieldgate token';

/** The server does not take the caller for an administrator. */
export class Refusal extends Error {}

export const token = (): string | null => sessionStorage.getItem(TOKEN);
export const forgetToken = (): void => sessionStorage.removeItem(TOKEN);

/** A fragment is sent to no server. It leaves the address bar at once, and lasts as long as the tab. */
export function takeToken(): void {
  // In a token, a plus is no space.
  const given = new URLSearchParams(location.hash.slice(1).replaceAll('+', '%2B')).get('token');
  if (!given) return;
  sessionStorage.setItem(TOKEN, given);
  history.replaceState(null, '', location.pathname);
}

export function notSignedIn(): Refusal {
  return new Refusal(
    token()
      ? 'You are not signed in: the token in your link is not valid, or has expired. Paste a new link into this tab.'
      : 'You are not signed in. Sign in to the application, then try again.',
  );
}

export function notAllowed(): Refusal {
  const who = token() ? `The account in your link${subjectOfToken()}` : 'Your account';
  return new Refusal(
    `${who} lacks the permission "administer permissions". Ask an administrator for it, or sign in as one.`,
  );
}

/** The server tells a refused caller nothing, but a JSON Web Token names its user. */
function subjectOfToken(): string {
  try {
    const payload = atob((token()?.split('.')[1] ?? '').replaceAll('-', '+').replaceAll('_', '/'));
    const bytes = Uint8Array.from(payload, (each) => each.charCodeAt(0));
    const { sub } = JSON.parse(new TextDecoder().decode(bytes));
    return sub ? `, ${sub},` : '';
  } catch {
    return '';
  }
}
