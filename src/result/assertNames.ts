/** A lone string is iterable too: taken as a list, `'Thing:1'` would silently mean seven names. */
export function assertNames(names: unknown, where: string): asserts names is readonly string[] {
  if (!Array.isArray(names)) throw new TypeError(`${where}: expected a list of strings.`);
  const bad = names.findIndex((name) => typeof name !== 'string' || name === '');
  if (bad >= 0) throw new TypeError(`${where}: item ${bad} must be a non-empty string.`);
}
