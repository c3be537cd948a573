import { filterFor } from '../../condition/filters.js';
import { type Filter, listGroups, type Predicate } from '../../condition/Predicate.js';
import type { FilterOptions } from '../../engine/Access.js';
import type { CallerCondition } from '../../engine/Caller.js';
import { MEMBERSHIPS } from '../../engine/ContextValues.js';
import type { Decider } from '../../engine/Decider.js';
import { MissingInput } from '../../engine/faults.js';
import { type ArgsInput, withoutArgs } from '../../engine/runs/WhereRun.js';
import { type Known, reduce, type Reduced } from '../../rules/reduce.js';
import { allRules, type CheckNode, nodesIn } from '../../rules/RuleTree.js';
import { isPromise } from '../../support/maybePromise.js';
import { orNothing, quote } from '../../support/values.js';
import type { Guard } from '../guard/Guard.js';
import { NO_ARGS } from '../guard/GuardCase.js';
import { OWN_ID } from '../plan/rowSources.js';
import { valuesAt } from '../valuesAt.js';
import { coerceArguments } from './coerceArguments.js';
import { planFilter } from './planFilter.js';

/** The rows that pass the rules at a coordinate. Rejects if a rule that matters is no condition on them. */
export async function filterOf(
  guard: Guard,
  decider: Decider,
  coordinate: string,
  options: FilterOptions,
): Promise<Filter> {
  const { entity, tree, keys } = planFilter(guard, coordinate, options);
  const { engine, fault, permissions: held } = decider.caller;
  if (fault) throw fault;

  const field = guard.plan.fields.get(coordinate);
  const { limits } = guard.settings;
  const given =
    field && options.args
      ? { args: coerceArguments(field, options.args, limits.inputDepth) }
      : undefined;
  const lacking = withoutArgs('a condition reads the arguments. Give them as the option "args".');
  const ofType = new Set(
    nodesIn(guard.plan.types.get(field?.parentType.name ?? coordinate) ?? allRules(), 'check'),
  );
  const inputOf = (at: string, node: CheckNode): ArgsInput => {
    if (!options.args || at !== coordinate) return lacking;
    return given && !(node.kind === 'check' && ofType.has(node)) ? given : { args: NO_ARGS };
  };

  const conditions = new Map<CheckNode, CallerCondition>();
  let waiting: Promise<unknown> | undefined;
  /** One at a time and in order, so that no `where` runs that the guard would not get to. */
  const conditionOf = (at: string, node: CheckNode): Predicate | undefined => {
    const check = engine.bind(node);
    if (check.kind === 'function' || waiting) return undefined;
    const condition = conditions.get(node) ?? decider.conditionOf(check, inputOf(at, node));
    if (isPromise(condition))
      return void (waiting = condition.then((done) => conditions.set(node, done)));
    if (condition.fault instanceof MissingInput)
      throw new TypeError(`filter(${quote(coordinate)}): ${condition.fault.message}`);
    if (condition.fault) throw condition.fault;
    const predicate = listGroups(condition.predicate);
    // Rows move between groups, and no tag stands for those that the query did not return.
    if (
      typeof predicate !== 'boolean' &&
      condition.cacheability.cacheContexts.includes(MEMBERSHIPS)
    )
      decider.useForNow();
    return predicate;
  };

  /** `rowKeys` are those of the sources that have the row's id, at this field. */
  const knownAt = (at: string, rowKeys: readonly string[], runsChecks: boolean): Known => {
    const plan = guard.plan.fields.get(at);
    const args = at === coordinate ? given?.args : undefined;
    return {
      held,
      isWithoutValues: true,
      conditionOf: runsChecks ? conditionOf.bind(undefined, at) : undefined,
      // At least the arguments that no call can leave out.
      args:
        args ?? (plan?.inputs.length ? coerceArguments(plan, {}, limits.inputDepth) : undefined),
      rowAt({ source, ifNoId, entity: name }) {
        if (rowKeys.includes(source.key)) return name === entity ? 'this' : undefined;
        if (at !== coordinate || !ifNoId || source.from !== 'argument' || !source.isOmittable)
          return undefined;
        return orNothing(() => valuesAt(args ?? {}, source.path, Infinity).some((id) => id != null))
          ? undefined
          : 'none';
      },
      through: (entrance) =>
        knownAt(
          entrance.coordinate,
          entrance.idSource && rowKeys.includes(OWN_ID.key) ? [entrance.idSource.key] : [],
          runsChecks,
        ),
    };
  };

  let left = reduce(tree, knownAt(coordinate, keys, false));
  do {
    await waiting;
    waiting = undefined;
    left = reduce(left, knownAt(coordinate, keys, true));
  } while (waiting);

  const known = options.partial ? reduce(left, { held, isHopeful: true }) : left;
  const { shape } = engine.entity(entity);
  if (known.kind === 'decided') return filterFor(shape, known.verdict.allowed, engine.shapes);
  if (known.kind === 'matching') return filterFor(shape, known.predicate, engine.shapes);
  throw new Error(`filter(${quote(coordinate)}): ${describeObstacle(known)}`);
}

function describeObstacle(left: Reduced): string {
  const [node] = nodesIn(left, 'row', 'check');
  if (!node) return 'its rules are no condition on the row.';
  const { rule } = node;
  const name =
    rule.kind === 'check'
      ? `the check ${quote(rule.check)}`
      : `@permission for ${[...rule.all, ...rule.any].map(quote).join(', ')}`;
  const why =
    nodesIn(node, 'check').length > 0
      ? 'is a function, and not a { where }'
      : 'is about another row, or takes its id from elsewhere';
  return `${name} on ${rule.coordinate} ${why}.`;
}
