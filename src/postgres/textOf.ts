/** Only text is ever selected, so that a pool's parsers for other types change nothing. */
export function textOf(value: unknown): string {
  if (typeof value === 'string') return value;
  if (Buffer.isBuffer(value)) return value.toString();
  throw new Error(
    'The "pool" changed a column of type text, as a parser in its "types" can. ' +
      'Give the role store a "url", or a pool that leaves text alone.',
  );
}
