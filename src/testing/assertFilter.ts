import { AssertionError } from 'node:assert';
import type { Filter } from '../condition/Predicate.js';
import type { Id } from '../engine/options.js';
import { toId } from '../engine/rows/toId.js';
import { filterOf } from '../graphql/ask/filterOf.js';
import { Inquiry } from '../graphql/ask/Inquiry.js';
import { ID_FROM, planFilter } from '../graphql/ask/planFilter.js';
import type { Guard } from '../graphql/guard/Guard.js';
import type { User } from '../policy/Account.js';
import { A_FUNCTION, A_NAME, AN_OBJECT, assertOptions } from '../support/assertOptions.js';
import type { MaybePromise } from '../support/maybePromise.js';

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
  const decider = await operation.decider(() => user);
  const options = { idArg: test.idArg };
  const { entity, type, field, source } = planFilter(guard, coordinate, options);
  const [idFrom, idArg] = source?.startsWith(ID_FROM)
    ? [source.slice(ID_FROM.length)]
    : [undefined, source];
  const idsOf = (ids: Iterable<Id>): string[] => Array.from(ids, (id) => toId(id) ?? String(id));

  const selected = idsOf(await test.select(await filterOf(guard, decider, coordinate, options)));
  const known = idsOf(test.ids ?? (await test.select({ entity, condition: true })));
  if (idsOf(await test.select({ entity, condition: false })).length > 0) {
    throw new Error('assertFilter: "select" gives rows for a filter that matches nothing.');
  }
  const all = [...new Set([...known, ...selected])];
  if (all.length === 0) throw new Error(`assertFilter: there is no row of ${entity} to compare.`);

  const answers = await Promise.all(
    all.map(async (id) => {
      const args = idArg?.split('.').reduceRight<unknown>((inner, name) => ({ [name]: inner }), id);
      const question = { coordinate, args, id: type && id, ownId: id, idFrom };
      const inquiry = new Inquiry(guard, operation, decider, question, type, field);
      return (await (type ? inquiry.aboutObject(entity) : inquiry.about(undefined))).isAllowed();
    }),
  );
  const allowed = all.filter((_id, index) => answers[index]);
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
