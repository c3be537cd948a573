import { AssertionError } from 'node:assert';
import type { Filter } from '../condition/Predicate.js';
import { toId } from '../condition/readValue.js';
import type { Id } from '../engine/options.js';
import { filterOf } from '../graphql/ask/filterOf.js';
import { planFilter } from '../graphql/ask/planFilter.js';
import { PreparedQuestion } from '../graphql/ask/PreparedQuestion.js';
import { argsWith } from '../graphql/ask/QuestionCase.js';
import type { Guard } from '../graphql/guard/Guard.js';
import type { User } from '../policy/Account.js';
import { A_FUNCTION, A_NAME, AN_OBJECT, assertOptions } from '../support/assertOptions.js';
import type { MaybePromise } from '../support/maybePromise.js';
import { quote } from '../support/values.js';

export interface FilterTest {
  /** Runs your query with a filter, and gives the ids of its rows. */
  select(filter: Filter): MaybePromise<Iterable<Id>> | PromiseLike<Iterable<Id>>;
  /** The rows to compare. The default is what `select` gives for a filter that matches everything. */
  ids?: readonly Id[];
  /** As the option of `filter`. */
  idArg?: string;
  /** The default is an empty object. */
  context?: object;
}

const OPTIONS = {
  select: A_FUNCTION,
  ids: ['a list of ids', Array.isArray] as const,
  idArg: A_NAME,
  context: AN_OBJECT,
};

/** Resolves to the ids that both pick. */
export async function assertFilter(
  guard: Guard,
  user: User | null,
  coordinate: string,
  test: FilterTest,
): Promise<string[]> {
  assertOptions('assertFilter', test, OPTIONS, ['select']);
  const operation = guard.operations.create(test.context ?? {}, true);
  // The test may have written rows without invalidating them, so the cache stays out of it.
  operation.hasWritten = true;
  const decider = await operation.deciderFor(() => user);
  const options = { idArg: test.idArg };
  const { entity, source } = planFilter(guard, coordinate, options);
  const { shape } = guard.engine.entity(entity);
  const idsOf = (ids: Iterable<Id>): string[] => Array.from(ids, (id) => toId(id) ?? String(id));

  const selected = idsOf(await test.select(await filterOf(guard, decider, coordinate, options)));
  const known = idsOf(test.ids ?? (await test.select({ entity, condition: true })));
  if (idsOf(await test.select({ entity, condition: false })).length > 0) {
    throw new Error('assertFilter: "select" gives rows for a filter that matches nothing.');
  }
  const all = [...new Set([...known, ...selected])];
  const stored = await Promise.all(
    all.map((id) => decider.rowsOf(guard.engine.entity(entity)).load(id)),
  );
  if (!stored.some(({ row }) => row)) {
    const cause =
      all.length > 0
        ? ` Its loader finds none of the ids, such as ${quote(all[0] as string)}.`
        : '';
    throw new Error(`assertFilter: there is no row of ${entity} to compare.${cause}`);
  }

  const answers = await Promise.all(
    all.map(async (ownId) => {
      // A query gives rows' own ids, so they do not go through `parseId`.
      const row = source && { key: source.key, ownId };
      const isObject = source?.from === 'property';
      const question = {
        coordinate,
        row,
        args: source && argsWith(source, ownId),
        id: isObject ? ownId : undefined,
        values: 'ignored' as const,
      };
      return (await new PreparedQuestion(guard, question).resultFor(decider)).isAllowed();
    }),
  );
  // A rule that names no entity allows a row that fails `exists`, which no filter picks.
  const isMissing = (index: number): boolean => shape.exists !== true && !stored[index]?.row;
  const allowed = all.filter((_id, index) => answers[index] && !isMissing(index));
  const [ofFilter, ofGuard] = [new Set(selected), new Set(allowed)];
  const findings = [
    describe(
      'Only the filter picks',
      selected.filter((id) => !ofGuard.has(id)),
    ),
    describe(
      'Only the guard picks',
      allowed.filter((id) => !ofFilter.has(id)),
    ),
    selected.length > ofFilter.size ? ' The query gives some rows twice.' : '',
  ].join('');
  if (findings === '') return allowed;
  const message = `The filter and the guard of ${coordinate} differ.${findings}`;
  throw new AssertionError({ message, actual: selected.sort(), expected: allowed.sort() });
}

function describe(finding: string, ids: readonly string[]): string {
  if (ids.length === 0) return '';
  const more = ids.length > 10 ? ` and ${ids.length - 10} more` : '';
  return ` ${finding} ${JSON.stringify(ids.slice(0, 10))}${more}.`;
}
