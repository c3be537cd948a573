import type { AnyFilter } from '../condition/Predicate.js';
import { A_NAME, type OptionRule } from '../support/assertOptions.js';
import { quote } from '../support/values.js';
import { compile } from './compile.js';
import type { DialectName } from './Dialect.js';
import type { Fragment, Parameter } from './Fragment.js';
import { Mapping, type MappingOptions } from './Mapping.js';

export interface SqlOptions extends MappingOptions {
  /**
   * `'?'`, or a function that writes the placeholder at a position, which counts from 1. The default
   * is `$1`, `$2` and so on for PostgreSQL, and `?` for the others.
   */
  readonly placeholder?: '?' | ((position: number) => string);
}

export interface SqlFilter {
  /** An expression in parentheses, to follow `WHERE`. */
  text: string;
  /** One for each placeholder, in the order of the text. */
  values: Parameter[];
}

const A_PLACEHOLDER: OptionRule = [
  '"?" or a function',
  (value) => value === '?' || typeof value === 'function',
];

/** A filter as SQL and its parameters. */
export function toSql(filter: AnyFilter, options: SqlOptions): SqlFilter {
  const mapping = new Mapping('toSql', filter, options, { placeholder: A_PLACEHOLDER });
  const { dialect, placeholder = dialect === 'postgres' ? numbered : '?' } = options;
  const values: Parameter[] = [];
  const path = (...names: (string | undefined)[]): string =>
    names.flatMap((name) => (name === undefined ? [] : quoteName(dialect, name))).join('.');

  const print = (fragment: Fragment): string => fragment.map(printPart).join('');
  function printPart(part: Fragment[number]): string {
    if (typeof part === 'string') return part;
    if (part.kind === 'column') return path(...mapping.namesOf(part));
    if (part.kind !== 'parameter') {
      const { schema, table } = mapping.tableOf(part.entity);
      const from = `${path(schema, table)} as ${path(part.alias)}`;
      if (part.kind === 'table') return from;
      const limit = part.isOneRow ? ' limit 1' : '';
      return `(select ${print(part.columns)} from ${from} where ${print(part.where)}${limit})`;
    }
    values.push(part.value);
    const text = placeholder === '?' ? placeholder : placeholder(values.length);
    if (A_NAME[1](text)) return text;
    throw new TypeError('toSql: the option "placeholder" must return a non-empty string.');
  }
  return { text: print(compile(filter, mapping)), values };
}

function numbered(position: number): string {
  return `$${position}`;
}

/** What Knex, TypeORM or a driver may take for a placeholder or its escape, even within quotes. */
const MARKS = /[?:\\]/g;

function quoteName(dialect: DialectName, name: string): string {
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
