import { isDeepStrictEqual } from 'node:util';
import type { Link, PropertyType } from '../condition/Link.js';
import {
  allOf,
  type Predicate,
  type ReachesPredicate,
  type RelatedPredicate,
  type Step,
} from '../condition/Predicate.js';
import type { Column, Dialect, Linked } from './Dialect.js';
import { type Fragment, join, sql } from './Fragment.js';
import { ALIAS_PREFIX, below, type Place, sourceOf } from './Place.js';

/** What a recursive query needs of the compiler. */
export interface Parts {
  readonly dialect: Dialect;
  predicate(predicate: Predicate, at: Place): Fragment;
  column(property: string, type: PropertyType, at: Place): Column;
  keysOf(link: Link, at: Place, other: Place): [from: Column, to: Column];
}

/** An `or` of up to this many is searched one part at a time, so that each part can use its index. */
const MOST_STARTS = 8;

/**
 * The `reaches` of a relation that asks nothing else of its row but what each path asks of its last,
 * which is the entity's `exists`. The recursive query can then stand for the related table.
 */
export function soleWalkOf({ to, condition }: RelatedPredicate): ReachesPredicate | undefined {
  if (typeof condition === 'boolean') return undefined;
  const [first, ...rest] = condition.kind === 'and' ? condition.conditions : [condition];
  if (first?.kind !== 'reaches' || first.id !== to) return undefined;
  const endsAlike = first.paths.every((path) =>
    isDeepStrictEqual(path.at(-1)?.condition, allOf(rest)),
  );
  return endsAlike ? first : undefined;
}

/**
 * The rows for which a `reaches` holds. It starts at those that match `where`, and follows the paths
 * backwards, so the database runs it once and not for each row. A row's columns do not depend on the way
 * to it, so `union` drops a row that comes again, and a circle ends.
 */
export class RecursiveQuery {
  readonly #name: Fragment;

  /** `row` is where the query reads its rows. With `onlyEnds`, it leaves out those at which no path may end. */
  constructor(
    private readonly parts: Parts,
    private readonly reaches: ReachesPredicate,
    private readonly row: Place,
    private readonly onlyEnds: boolean,
  ) {
    this.#name = [`${ALIAS_PREFIX}walk_${row.depth}`];
  }

  /** The ids of the rows, as the other end of a relation. */
  linked(): Linked {
    const name = this.#name;
    const to = this.#found(this.#id(), 'id');
    // As a table of its own: PostgreSQL makes no join of an `exists` that starts with `with`.
    const rows = sql`(${this.#with()} select * from ${name}) as ${name}`;
    const select = (columns: Fragment, also = sql`${to.name} is not null`): Fragment =>
      sql`(select ${columns} from ${rows} where ${also})`;
    return { to, select, mostRows: Infinity };
  }

  /** Whether one more step would find no new row. */
  isComplete(): Fragment {
    const name = this.#name;
    const further = join([sql`select * from ${name}`, ...this.#steps(name)], ' union ');
    const isSame = sql`count(*) = (select count(*) from ${name})`;
    return sql`(${this.#with()} select ${isSame} from (${further}) as ${name}_further)`;
  }

  #with(): Fragment {
    const name = this.#name;
    const { where, paths } = this.reaches;
    const starts =
      where.kind === 'or' && where.conditions.length <= MOST_STARTS ? where.conditions : [where];
    const first = starts.map((start) =>
      this.#select([[sourceOf(this.row)]], [this.parts.predicate(start, this.row)]),
    );
    const next =
      paths.length > 1 && this.parts.dialect.recursesOnce
        ? [this.#stepsAsOne()]
        : this.#steps(name);
    return sql`with recursive ${name} as (${join([...first, ...next], ' union ')})`;
  }

  #stepsAsOne(): Fragment {
    const name = this.#name;
    const steps = join(this.#steps(sql`${name}_level as ${name}`), ' union all ');
    return sql`(with ${name}_level as (select * from ${name}) ${steps})`;
  }

  /** For each path, the rows from which it leads to one that is `found`. */
  #steps(found: Fragment): Fragment[] {
    const { parts, reaches } = this;
    return reaches.paths.map((path, index) => {
      let at = this.row;
      const tables = [found, [sourceOf(at)]];
      const tests = reaches.while === true ? [] : [parts.predicate(reaches.while, at)];
      for (const step of path.slice(0, -1)) {
        const next = below(at, step.entity);
        tables.push([sourceOf(next)]);
        tests.push(parts.dialect.isSameKey(...parts.keysOf(step, at, next)));
        if (step.condition !== true) tests.push(parts.predicate(step.condition, next));
        at = next;
      }
      const last = path.at(-1) as Step;
      const [from, to] = parts.keysOf(last, at, this.row);
      const key = this.#found(to, last.to === reaches.id ? 'id' : `key_${index}`);
      tests.push(parts.dialect.isSameKey(from, key));
      if (last.condition !== true && !this.onlyEnds)
        tests.push(sql`${this.#name}.${[`may_end_${index}`]}`);
      return this.#select(tables, tests);
    });
  }

  /** Each row carries what the last step of a path asks of it, so that it need not be read again. */
  #select(tables: readonly Fragment[], tests: readonly Fragment[]): Fragment {
    const { parts, reaches } = this;
    const id = this.#id();
    const exact = parts.dialect.exactKey(id);
    const columns = [sql`${id.name} as id`];
    // Otherwise `union` may drop "Ann" as a second "ann".
    if (exact) columns.push(sql`${exact} as exact_id`);
    reaches.paths.forEach((path, index) => {
      const { to, type, condition } = path.at(-1) as Step;
      if (to !== reaches.id)
        columns.push(sql`${parts.column(to, type, this.row).name} as ${[`key_${index}`]}`);
      if (condition !== true && !this.onlyEnds)
        columns.push(sql`${parts.predicate(condition, this.row)} as ${[`may_end_${index}`]}`);
    });
    const end = this.onlyEnds ? (reaches.paths[0]?.at(-1) as Step).condition : true;
    const where = join(end === true ? tests : [...tests, parts.predicate(end, this.row)], ' and ');
    return sql`select ${join(columns, ', ')} from ${join(tables, ', ')} where ${where}`;
  }

  #id(): Column {
    return this.parts.column(this.reaches.id, this.reaches.type, this.row);
  }

  /** A table's column as the query's own rows have it. */
  #found(column: Column, name: string): Column {
    return { ...column, name: sql`${this.#name}.${[name]}` };
  }
}
