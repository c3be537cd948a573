import { toId } from '../../condition/readValue.js';
import type { Decider } from '../../engine/Decider.js';
import { UnreadableProperty } from '../../engine/faults.js';
import type { Entity } from '../../engine/rows/Entity.js';
import { Preloader, RowsBefore } from '../../engine/RowsBefore.js';
import type { BoundCheck } from '../../engine/runs/BoundCheck.js';
import { type Loaded, loadedRows } from '../../result/loadedRows.js';
import type { Ids } from '../../rules/evaluate.js';
import { nodesIn } from '../../rules/RuleTree.js';
import { isFault } from '../errors.js';
import type { FieldPlan, NamedRow } from '../plan/Plan.js';
import { isStoredRow } from '../plan/rowSources.js';
import { selectedBeneath } from '../selection.js';
import { valuesAt } from '../valuesAt.js';
import { type Call, entranceOf } from './Call.js';
import { GuardCase, NO_ARGS } from './GuardCase.js';

/** What is read before a write, because it cannot be afterwards. */
export interface BeforeWrite {
  /** The tags to invalidate. */
  readonly tags: readonly string[];
  readonly rows: RowsBefore;
}

interface RowToRead extends NamedRow {
  readonly invalidates: boolean;
  /** The call that names it: the mutation's own, or that of an entrance. */
  readonly at: GuardCase;
}

/** Loads the rows to invalidate, and those that the result may have to be judged by. Nothing if there are none. */
export function readBeforeWrite(
  call: Call,
  parent: unknown,
  args: object,
): Promise<BeforeWrite> | undefined {
  const { guard, plan, decider, info } = call;
  const { limits, mode } = guard.settings;
  const object = guard.delegated.parentFor(parent, plan.parentType, info);
  const at = new GuardCase(
    decider,
    mode === 'report' ? { ...limits, ids: Infinity } : limits,
    false,
    object,
    args,
  );
  const judgedAt = ({ gate }: FieldPlan, where: GuardCase): RowToRead[] =>
    nodesIn(gate, 'row')
      .filter(isStoredRow)
      .filter(({ entity }) => plan.returnsObjects && guard.plan.entitiesOfObjects.has(entity))
      .map(({ entity, source }) => ({ entity, source, invalidates: false, at: where }));
  const rows = [
    ...plan.invalidates.map((each) => ({ ...each, invalidates: true, at })),
    ...judgedAt(plan, at),
  ];
  for (let way = entranceOf(call); way; way = way.above)
    rows.push(...judgedAt(way.plan, at.at(way)));
  return rows.length > 0 ? readRows(call, rows) : undefined;
}

async function readRows(call: Call, rows: readonly RowToRead[]): Promise<BeforeWrite> {
  const { decider, plan } = call;
  const { engine, settings } = call.guard;
  const tags = new Set<string>();
  const named = new Map<string, { entity: Entity; row: object }>();

  const read = async (toRead: RowToRead, given: Ids): Promise<void> => {
    const { source, invalidates, at } = toRead;
    const entity = engine.entity(toRead.entity);
    const ids = [...new Set(given)].filter((id) => id != null);
    // The resolver may take an id that `parseId` refuses. No loader gets it, but its tag goes too.
    const asSent = source.from === 'argument' ? valuesAt(at.args, source.path, Infinity) : [];
    const refused = asSent.flatMap((value, index) =>
      given[index] === undefined ? (toId(value) ?? []) : [],
    );
    if (invalidates) for (const id of [...ids, ...refused]) tags.add(entity.tag(id));
    for (const loaded of await loadRows(decider, entity, ids)) {
      // Any of its tags may be the one by which another entity's decisions know this row. One that
      // fails `exists` has them too.
      if (invalidates) for (const tag of loaded.cacheTags) tags.add(tag);
      const row = loadedRows.register(loaded);
      if (row) named.set(entity.tag(entity.keyOf(entity.idOf(row))), { entity, row });
    }
  };
  // Without the rows there is no telling what to invalidate, so nothing is written.
  const fail = (error: unknown): Ids => {
    const fault = isFault(error)
      ? error
      : decider.reportFault(`The rows of ${plan.coordinate} failed to load.`, error);
    if (settings.mode !== 'report') throw fault;
    return [];
  };
  // An `idFrom` function that a rule has asked is not asked again, so the row that was judged is meant.
  const idsOf = async (toRead: RowToRead): Promise<Ids> => {
    try {
      return await toRead.at.findIds(toRead, false);
    } catch (error) {
      return error instanceof UnreadableProperty && !toRead.invalidates ? [] : fail(error);
    }
  };
  const ids = await Promise.all(rows.map(idsOf));
  await Promise.all(rows.map((toRead, index) => read(toRead, ids[index] ?? []).catch(fail)));

  // A delete may take with it the rows that the result's checks load, such as a membership.
  const checks = checksOnResult(call);
  const preloader = new Preloader(decider);
  await Promise.all(
    [...named.values()].flatMap(({ entity, row }) =>
      checks
        .filter((check) => check.entity === entity)
        .map((check) => preloader.decide(check, entity.idOf(row), { parent: row, args: NO_ARGS })),
    ),
  );
  return {
    tags: [...tags],
    rows: new RowsBefore(
      new Set(named.keys()),
      new Map([...decider.loaders].map(([entity, rows]) => [entity, rows.snapshot()])),
      decider.caller,
    ),
  };
}

async function loadRows(decider: Decider, entity: Entity, ids: string[]): Promise<Loaded[]> {
  const load = (each: string[]): Promise<Loaded[]> =>
    Promise.all(each.map((id) => decider.rowsOf(entity).load(id)));
  const loaded = await load(ids);
  // A database may take `07` for row `7`. The loader matches ids exactly, so ask for these again
  // and take whatever comes back.
  const unmatched = ids.filter((_id, index) => !loaded[index]?.row);
  if (unmatched.length === 0) return loaded;
  const found = await entity.fetch(unmatched, decider.caller.context);
  return [...loaded, ...(await load(found.map((row) => entity.idOf(row))))];
}

function checksOnResult({ guard, plan, info }: Call): BoundCheck[] {
  const beneath = [...selectedBeneath(guard.plan, { plan, nodes: info.fieldNodes }, info)];
  const parts = [
    ...[plan, ...beneath].flatMap(({ results }) => results?.gates ?? []),
    ...beneath.flatMap(({ root, gate }) => (root ? [] : gate)),
  ];
  return [
    ...new Set(
      nodesIn({ kind: 'all', parts }, 'check', 'group').map((node) => guard.engine.bind(node)),
    ),
  ];
}
