import { quote } from '../support/values.js';
import type { DialectName } from './Dialect.js';

/** What Knex, TypeORM or a driver may take for a placeholder or its escape, even within quotes. */
const MARKS = /[?:\\]/g;

export function quoteName(dialect: DialectName, name: string): string {
  if (name.includes('\0')) throw new TypeError(`toSql: the name ${quote(name)} has a NUL.`);
  if (dialect === 'mysql') {
    // A driver that fills placeholders itself would write a value into the name.
    if (name.includes('?')) {
      throw new TypeError(
        `toSql: MySQL's drivers take the "?" in ${quote(name)} for a placeholder.`,
      );
    }
    return `\`${name.replaceAll('`', '``')}\``;
  }
  const quoted = `"${name.replaceAll('"', '""')}"`;
  if (dialect === 'sqlite') return quoted;
  const escaped = quoted.replace(MARKS, (mark) => `\\00${mark.charCodeAt(0).toString(16)}`);
  return escaped === quoted ? quoted : `U&${escaped}`;
}
