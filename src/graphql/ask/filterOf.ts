import { type Filter, listGroups, type Predicate } from '../../condition/Predicate.js';
import type { FilterOptions } from '../../engine/Access.js';
import type { CallerCondition } from '../../engine/Caller.js';
import { MEMBERSHIPS } from '../../engine/ContextValues.js';
import type { Decider } from '../../engine/Decider.js';
import type { BoundCheck } from '../../engine/runs/BoundCheck.js';
import { type Known, reduce, type Reduced } from '../../rules/reduce.js';
import { type CheckNode, nodesIn } from '../../rules/RuleTree.js';
import { isPromise } from '../../support/maybePromise.js';
import { quote } from '../../support/values.js';
import type { Guard } from '../guard/Guard.js';
import { OWN_ID } from '../plan/rowSources.js';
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

  /** `rowKeys` are those of the sources that have the row's id, at this field. */
  const knownAt = (
    at: string,
    rowKeys: readonly string[],
    conditionOf?: Known['conditionOf'],
  ): Known => {
    const field = guard.plan.fields.get(at);
    return {
      held,
      conditionOf,
      // The arguments that no call can leave out.
      args: field?.inputs.length
        ? coerceArguments(field, {}, guard.settings.limits.inputDepth)
        : undefined,
      rowAt({ source, ifNoId, entity: name }) {
        if (rowKeys.includes(source.key)) return name === entity ? 'this' : undefined;
        return at === coordinate && ifNoId && source.from === 'argument' && source.isOmittable
          ? 'none'
          : undefined;
      },
      through: (entrance) =>
        knownAt(
          entrance.coordinate,
          entrance.idSource && rowKeys.includes(OWN_ID.key) ? [entrance.idSource.key] : [],
          conditionOf,
        ),
    };
  };

  const conditions = new Map<BoundCheck, CallerCondition>();
  let waiting: Promise<unknown> | undefined;
  /** One at a time and in order, so that no `where` runs that the guard would not get to. */
  const conditionOf = (node: CheckNode): Predicate | undefined => {
    const check = engine.bind(node);
    if (check.kind === 'function' || waiting) return undefined;
    const condition = conditions.get(check) ?? decider.conditionOf(check);
    if (isPromise(condition))
      return void (waiting = condition.then((done) => conditions.set(check, done)));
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

  let left = reduce(tree, knownAt(coordinate, keys));
  do {
    await waiting;
    waiting = undefined;
    left = reduce(left, knownAt(coordinate, keys, conditionOf));
  } while (waiting);

  const known = options.partial ? reduce(left, { held, isHopeful: true }) : left;
  if (known.kind === 'decided') return Object.freeze({ entity, condition: known.verdict.allowed });
  if (known.kind === 'matching') return Object.freeze({ entity, condition: known.predicate });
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
