import type { Decider } from '../../engine/decisions/Decider.js';
import { Rehearsal, RowsBefore } from '../../engine/decisions/RowsBefore.js';
import type { Entity } from '../../engine/rows/Entity.js';
import { toId } from '../../engine/rows/toId.js';
import type { BoundCheck } from '../../engine/runs/BoundCheck.js';
import { type Loaded, loadedRows } from '../../result/loadedRows.js';
import { checkOf } from '../decide/runCheck.js';
import { foundIds } from '../decide/ids.js';
import { valuesAt } from '../decide/inputs.js';
import { NO_ARGS } from '../decide/Subject.js';
import type { FieldPlan, PlannedInvalidation, SchemaPlan } from '../plan/Plan.js';
import { selectedBeneath } from '../selection/selectedFields.js';
import type { Call, Guard } from './Guard.js';

/** What is read before a write, because it cannot be afterwards. */
export interface BeforeWrite {
  /** The tags to invalidate. */
  readonly tags: readonly string[];
  readonly rows: RowsBefore;
}

export interface IdSource extends PlannedInvalidation {
  readonly invalidates: boolean;
}

/** The rows to load first: those to invalidate, and those the result may have to be judged by. */
export function idSourcesOf({ entitiesOfObjects }: SchemaPlan, plan: FieldPlan): IdSource[] {
  const judged = plan.gate.checks.flatMap(({ rule: { entity, idFrom }, idArg }) =>
    plan.returnsObjects && entity && (idArg ?? idFrom) && entitiesOfObjects.has(entity)
      ? [{ entity, idArg, idFrom, invalidates: false }]
      : [],
  );
  return [...plan.invalidates.map((each) => ({ ...each, invalidates: true })), ...judged];
}

export async function readBeforeWrite(
  guard: Guard,
  call: Call,
  sources: readonly IdSource[],
  args: object,
): Promise<BeforeWrite> {
  const { engine, settings } = guard;
  const { decider, plan } = call;
  const tags = new Set<string>();
  const named = new Map<string, { entity: Entity; row: object }>();
  const isReporting = settings.mode === 'report';
  const maxIds = isReporting ? Infinity : settings.limits.ids;
  const given = await Promise.all(
    sources.map((source) => idsOf(source, decider, args, maxIds, isReporting)),
  );

  const read = async (source: IdSource, index: number): Promise<void> => {
    const entity = engine.entity(source.entity);
    const idOf = (id: unknown): string | undefined =>
      (source.idArg ? entity.parseId(id) : undefined) ?? toId(id);
    const ids = (given[index] ?? []).flatMap((id) => idOf(id) ?? []);
    if (source.invalidates) for (const id of ids) tags.add(entity.tag(id));
    for (const loaded of await loadRows(decider, entity, [...new Set(ids)])) {
      const row = loadedRows.register(loaded);
      if (!row) continue;
      named.set(entity.tag(entity.idOf(row)), { entity, row });
      // Any of its tags may be the one by which another entity's decisions know this row.
      if (source.invalidates) for (const tag of loaded.cacheTags) tags.add(tag);
    }
  };
  try {
    await Promise.all(sources.map(read));
  } catch (error) {
    // Without the rows there is no telling what to invalidate, so nothing is written.
    const fault = decider.reportFault(`The rows of ${plan.coordinate} failed to load.`, error);
    if (!isReporting) throw fault;
  }

  // A delete may take with it the rows that the result's checks load, such as a membership.
  const checks = checksOnResult(guard, call);
  const rehearsal = new Rehearsal(decider);
  await Promise.all(
    [...named.values()].flatMap(({ entity, row }) =>
      checks
        .filter((check) => check.entity === entity)
        .map((check) => rehearsal.decide(check, entity.idOf(row), row, NO_ARGS)),
    ),
  );
  return {
    tags: [...tags],
    rows: new RowsBefore(new Set(named.keys()), decider.rows.snapshot(), decider.caller),
  };
}

/** An `idFrom` function that a rule has asked is not asked again, so the row that was judged is meant. */
async function idsOf(
  { entity, idArg, idFrom = '' }: IdSource,
  decider: Decider,
  args: object,
  max: number,
  isReporting: boolean,
): Promise<readonly unknown[]> {
  if (idArg) return valuesAt(args, idArg, max);
  const found = await decider.decide(
    decider.caller.engine.finderOf(entity, idFrom),
    undefined,
    undefined,
    args,
  );
  if (found.fault && !isReporting) throw found.fault;
  return found.fault ? [] : foundIds(found, max);
}

async function loadRows(decider: Decider, entity: Entity, ids: string[]): Promise<Loaded[]> {
  const load = (each: string[]): Promise<Loaded[]> =>
    Promise.all(each.map((id) => decider.rows.load(entity, id)));
  const loaded = await load(ids);
  // A database may take `07` for row `7`. The loader matches ids exactly, so ask for these again
  // and take whatever comes back.
  const unmatched = ids.filter((_id, index) => !loaded[index]?.row);
  if (unmatched.length === 0) return loaded;
  const found = await entity.fetch(unmatched, decider.caller.context);
  return [...loaded, ...(await load(found.map((row) => entity.idOf(row))))];
}

function checksOnResult(guard: Guard, { plan, info }: Call): BoundCheck[] {
  const beneath = [...selectedBeneath(guard.plan, { plan, nodes: info.fieldNodes }, info)];
  const gates = [
    ...[plan, ...beneath].flatMap(({ results }) => [...(results?.gates.values() ?? [])]),
    ...beneath.flatMap(({ root, gate }) => (root ? [] : gate)),
  ];
  const checks = gates.flatMap((gate) => gate.checks.map((each) => checkOf(each, guard.engine)));
  return [...new Set(checks)];
}
