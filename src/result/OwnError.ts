/** What a client is told of a denial, in place of Fieldgate's code and message. */
export interface OwnError {
  readonly code: string;
  readonly message: string;
}

/** A frozen copy of the two keys, and of no other. */
export function readOwnError(given: unknown, source: string): OwnError {
  const { code, message } = (given ?? {}) as Record<keyof OwnError, unknown>;
  if (typeof code === 'string' && code !== '' && typeof message === 'string' && message !== '') {
    return Object.freeze({ code, message });
  }
  throw new TypeError(`${source} { code, message }, both non-empty strings.`);
}
