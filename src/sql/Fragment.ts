/** What a driver is given. It is never a list, which query builders would spread. */
export type Parameter = string | number | boolean;

/** A subquery of one table, which it calls `alias`. */
export interface Select {
  readonly kind: 'select';
  readonly columns: Fragment;
  readonly entity: string;
  readonly alias: string;
  readonly where: Fragment;
  /** Whether it ends in `limit 1`. */
  readonly isOneRow?: boolean;
}

/** A column of the subquery with that alias, or else of the table that is filtered. */
export interface Reference {
  readonly kind: 'column';
  readonly entity: string;
  readonly property: string;
  readonly alias: string | undefined;
}

/** A table and its alias, as they follow `from`. */
export interface Source {
  readonly kind: 'table';
  readonly entity: string;
  readonly alias: string;
}

/** SQL in which an adapter has yet to write the names and the parameters. */
export type Fragment = readonly (
  string | { readonly kind: 'parameter'; readonly value: Parameter } | Reference | Select | Source
)[];

export const EVERYTHING: Fragment = ['(1 = 1)'];
export const NOTHING: Fragment = ['(1 = 0)'];

/** Takes only fragments, so no value can become text by a slip. */
export function sql(texts: TemplateStringsArray, ...parts: Fragment[]): Fragment {
  return texts.flatMap((text, index) => [text, ...(parts[index] ?? [])]);
}

export function parameter(value: Parameter): Fragment {
  return [{ kind: 'parameter', value }];
}

export function join(parts: readonly Fragment[], separator: string): Fragment {
  return parts.flatMap((part, index) => (index === 0 ? part : [separator, ...part]));
}

export function inList(left: Fragment, values: readonly Fragment[]): Fragment {
  const list = join(values, ', ');
  return values.length === 1 ? sql`${left} = ${list}` : sql`${left} in (${list})`;
}

/** SQLite counts each term of a chain as a level, and refuses 1,000 levels. */
const LONGEST_CHAIN = 16;

/** The result is in parentheses. */
export function chain(operator: 'and' | 'or', parts: readonly Fragment[]): Fragment {
  if (parts.length === 0) return operator === 'and' ? EVERYTHING : NOTHING;
  if (parts.length <= LONGEST_CHAIN) return sql`(${join(parts, ` ${operator} `)})`;
  const groups: Fragment[] = [];
  for (let start = 0; start < parts.length; start += LONGEST_CHAIN) {
    groups.push(chain(operator, parts.slice(start, start + LONGEST_CHAIN)));
  }
  return chain(operator, groups);
}
