import { getNamedType, isLeafType } from 'graphql';
import type { Entity } from '../../engine/Entity.js';
import type { Operation } from '../../engine/Operation.js';
import { toId } from '../../engine/toId.js';
import { loadedRows } from '../../result/loadedRows.js';
import { andThen, attempt, type MaybePromise } from '../../support/maybePromise.js';
import { invalidationError } from '../errors.js';
import { type FieldPlan, hasEntryRules, type PlannedInvalidation } from '../plan/Plan.js';
import type { Execution } from './Execution.js';
import type { Call, Guard, Resolver } from './Guard.js';
import { guardResult, refuseField } from './guardField.js';
import { valuesAt } from './inputs.js';

/** What is read before a write, because it cannot be afterwards. */
interface Before {
  readonly tags: Set<string>;
  readonly rows: Map<string, object>;
}

export function guardMutation(guard: Guard, plan: FieldPlan, resolve: Resolver): Resolver {
  const sources = idSources(guard, plan);
  const needsOperation = hasEntryRules(plan) || sources.length > 0;

  return (parent, args, context, info) => {
    const execution = guard.execution(context, info);

    const write = (before?: Before): unknown =>
      attempt(
        () => resolve(parent, args, context, info),
        (value) =>
          andThen(afterWrite(guard, execution, before), (isPublished) => {
            if (!isPublished) throw invalidationError();
            if (!plan.results) return value;
            return andThen(execution.operation(), (operation) => {
              execution.notePermissionsUsed(operation);
              return guardResult(guard, { plan, execution, operation, info }, value);
            });
          }),
        // It may have written before it threw.
        (error) =>
          andThen(afterWrite(guard, execution, before), () => {
            throw error;
          }),
      );

    if (!needsOperation) return write();
    return andThen(execution.operation(), (operation) => {
      const call = { plan, execution, operation, info };
      const outcome = hasEntryRules(plan) ? guard.judgeField(call, parent, args) : undefined;
      return andThen(outcome, (refusal) => {
        if (refusal) return refuseField(guard, call, refusal);
        return sources.length === 0 ? write() : readBefore(guard, call, sources, args).then(write);
      });
    });
  };
}

interface IdSource extends PlannedInvalidation {
  readonly invalidates: boolean;
}

/** The rows to load first: those to invalidate, and those the result may have to be judged by. */
function idSources(guard: Guard, plan: FieldPlan): IdSource[] {
  const canReturnRows = !isLeafType(getNamedType(plan.field.type));
  const judged = plan.gate.checks.flatMap(({ rule: { entity }, idArg }) =>
    canReturnRows && entity && idArg && guard.plan.entitiesOfObjects.has(entity)
      ? [{ entity, idArg, invalidates: false }]
      : [],
  );
  return [...plan.invalidates.map((each) => ({ ...each, invalidates: true })), ...judged];
}

async function readBefore(
  { engine, settings }: Guard,
  { operation, plan }: Call,
  sources: readonly IdSource[],
  args: object,
): Promise<Before> {
  const before: Before = { tags: new Set(), rows: new Map() };
  const isReporting = settings.mode === 'report';
  const maxIds = isReporting ? Infinity : settings.limits.ids;
  const given = sources.map(({ idArg }) => valuesAt(args, idArg, maxIds));
  try {
    await Promise.all(
      sources.map(async (source, index) => {
        const entity = engine.entity(source.entity);
        const ids = (given[index] ?? []).flatMap((id) => entity.parseId(id) ?? toId(id) ?? []);
        const invalidate = (id: string): unknown =>
          source.invalidates && before.tags.add(entity.tag(id));
        ids.forEach(invalidate);
        for (const row of await loadRows(operation, entity, [...new Set(ids)])) {
          invalidate(entity.idOf(row));
          before.rows.set(entity.tag(entity.idOf(row)), row);
        }
      }),
    );
  } catch (error) {
    // Without the rows there is no telling what to invalidate, so nothing is written.
    const fault = operation.reportFault(`The rows of ${plan.coordinate} failed to load.`, error);
    if (!isReporting) throw fault;
  }
  return before;
}

async function loadRows(operation: Operation, entity: Entity, ids: string[]): Promise<object[]> {
  const loader = operation.loader(entity);
  const loaded = await Promise.all(ids.map((id) => loader.load(id)));
  const rows = loaded.flatMap((each) => loadedRows.register(each) ?? []);
  // A database may take `07` for row `7`. The loader matches ids exactly, so ask for these again
  // and take whatever comes back.
  const unmatched = ids.filter((_id, index) => !loaded[index]?.row);
  if (unmatched.length === 0) return rows;
  return [...rows, ...(await entity.fetch(unmatched, operation.context))];
}

/** False if the caller must be told that other processes have not heard of the write. */
function afterWrite(
  { engine, settings }: Guard,
  execution: Execution,
  before: Before | undefined,
): MaybePromise<boolean> {
  execution.forget(before?.rows);
  if (!before || before.tags.size === 0) return true;
  const tags = [...before.tags];
  const willRepeat = settings.invalidateAtEnd?.(execution.context, tags) ?? false;
  return engine.invalidate(tags).then(
    () => true,
    (error) => {
      engine.logger.error('A mutation ran, but its invalidation was not published.', error);
      return willRepeat;
    },
  );
}
