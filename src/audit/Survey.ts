import { getNamedType, isAbstractType } from 'graphql';
import type { SchemaPlan } from '../graphql/plan/Plan.js';
import { isRowRule, type RowRule } from '../policy/Rule.js';
import { type Known, reduce, type Reduced, refusalOf } from '../rules/reduce.js';
import {
  type CheckNode,
  type Gate,
  nodesIn,
  type RowNode,
  type RuleTree,
} from '../rules/RuleTree.js';
import { all, andThen, type MaybePromise } from '../support/maybePromise.js';
import { getOrCreate } from '../support/values.js';
import { findCondition, type FoundCondition, type Timing } from './findCondition.js';
import { listItems, type SchemaItem } from './listItems.js';
import { type AccessModel, type AccountRoles, StandIn } from './StandIn.js';

/** Permissions allow both in the middle: a function decides `check`, and a condition `some rows`. */
export type Reach = 'no' | 'check' | 'some rows' | 'yes';

type Path = readonly SchemaItem[];

const ORDER: readonly Reach[] = ['no', 'check', 'some rows', 'yes'];

export const rank = (reach: Reach): number => ORDER.indexOf(reach);
const least = (...each: Reach[]): Reach => ORDER.find((reach) => each.includes(reach)) ?? 'yes';
const most = (...each: Reach[]): Reach => ORDER.findLast((reach) => each.includes(reach)) ?? 'no';

/** It is async only if it can wait and some `where` is. */
export function surveyOf(
  model: AccessModel,
  roles: AccountRoles,
  timing: Timing = { now: Date.now(), canWait: true },
): MaybePromise<Survey> {
  const standIn = new StandIn(model, roles);
  const rules = model.plan.rules.filter(isRowRule) as RowRule[];
  const found = [...new Map(rules.map((rule) => [questionOf(rule), rule]))].map(([key, rule]) =>
    andThen(findCondition(rule, standIn, timing), (condition) => [key, condition] as const),
  );
  return andThen(all(found), (conditions) => new Survey(standIn, new Map(conditions)));
}

/** Equal for the rules that ask the same of one entity. */
export function questionOf(rule: RowRule): string {
  const asked = rule.kind === 'check' ? [rule.check, rule.params] : [rule.all, rule.any];
  return JSON.stringify([rule.entity, ...asked]);
}

/** What the node says to a call that has no id for it. Nothing if it is not optional, or each call has one. */
export function withoutId({ ifNoId, source }: RowNode<unknown>): RowNode['ifNoId'] {
  return source.from === 'argument' && source.isCertain ? undefined : ifNoId;
}

/** What an account with some roles can reach in a schema, read off what `reduce` leaves of its rules. */
export class Survey {
  readonly plan: SchemaPlan;
  /** How far each type that any field leads to can be reached, before its own rules. */
  readonly #routes = new Map<string, Reach>();
  readonly #reduced = new Map<RuleTree, Reduced>();
  readonly #paths = new Map<Reach, Map<string, Path>>();
  readonly #known: Known;

  constructor(
    readonly standIn: StandIn,
    private readonly conditions: ReadonlyMap<string, FoundCondition | undefined>,
  ) {
    this.plan = standIn.model.plan;
    this.#known = {
      held: standIn.held,
      isWithoutValues: true,
      conditionOf: ({ rule }) => this.conditionOf(rule)?.predicate,
      mayForbid: (node) => this.mayForbid(node),
      // A scope comes with a token, and not with a role.
      mayLack: ({ rule }) => rule.kind === 'scope',
      // The tools speak of rows that exist. So if all get one answer, only a missing id can get another.
      rowAt: (node) => {
        const [part, ifNoId] = [this.reduce(node.part as RuleTree), withoutId(node)];
        if (part.kind !== 'decided') return undefined;
        return !ifNoId || part.verdict.allowed === (ifNoId === 'allowed') ? 'this' : undefined;
      },
    };
    this.#findRoutes();
  }

  /** Gives nothing for a check that is a function. */
  conditionOf(rule: RowRule): FoundCondition | undefined {
    return this.conditions.get(questionOf(rule));
  }

  /** A function can, and a condition only by failing. */
  mayForbid({ rule }: CheckNode): boolean {
    const found = this.conditionOf(rule);
    return !found || found.isFault === true;
  }

  reduce(tree: RuleTree): Reduced {
    return getOrCreate(this.#reduced, tree, () => reduce(tree, this.#known));
  }

  ofRule(tree: RuleTree): Reach {
    const left = this.reduce(tree);
    if (left.kind === 'decided') return left.verdict.allowed ? 'yes' : 'no';
    const isGuess = !this.standIn.model.engine && nodesIn(left, 'matching').length > 0;
    return isGuess || nodesIn(left, 'check', 'group', 'held').length > 0 ? 'check' : 'some rows';
  }

  ofItem(item: SchemaItem): Reach {
    return least(this.routeTo(item.typeName), this.#withResult(item));
  }

  /** How far an item lets on a caller who has come to its type. A result is judged at the next step. */
  ofStep(item: SchemaItem): Reach {
    return item.kind === 'field' ? this.#beforeResolving(item) : this.#withResult(item);
  }

  /** A type that no field leads to goes by its own rules alone. */
  routeTo(typeName: string): Reach {
    return this.#routes.get(typeName) ?? 'yes';
  }

  /** The names of the types that a field can return, or of the one that an input takes. */
  typesBeyond({ type }: SchemaItem): string[] {
    const named = type ? [getNamedType(type)] : [];
    return named
      .flatMap((each) => (isAbstractType(each) ? this.plan.schema.getPossibleTypes(each) : each))
      .map(({ name }) => name);
  }

  /**
   * The fields and inputs that lead from a root to a type, if any do. It is a shortest path of those
   * whose every step reaches `floor`, which by default are the most open.
   */
  pathTo(typeName: string, floor: Reach = this.routeTo(typeName)): Path | undefined {
    return getOrCreate(this.#paths, floor, () => this.#findPaths(floor)).get(typeName);
  }

  #withResult(item: SchemaItem): Reach {
    const { results, root } = item.field ?? {};
    if (!results?.isComplete) return this.#beforeResolving(item);
    const best = this.#best(results.gates);
    // A condition on the result does not stop the write, so "no" would hide who can make it.
    const stillWrites =
      best === 'no' && root === 'mutation' && !refusalOf(results, this.standIn.held);
    return least(this.#beforeResolving(item), stillWrites ? 'check' : best);
  }

  #beforeResolving({ needs }: SchemaItem): Reach {
    return least(...needs.map((gates) => this.#best(gates)));
  }

  #best(gates: readonly Gate[]): Reach {
    return most(...gates.map((gate) => this.ofRule(gate)));
  }

  #findRoutes(): void {
    const queue = new Set<string>();
    const arrive = (name: string, reach: Reach): void => {
      const known = this.#routes.get(name);
      if (known && rank(known) >= rank(reach)) return;
      this.#routes.set(name, reach);
      queue.add(name);
    };
    for (const name of rootNames(this.plan)) arrive(name, 'yes');
    for (const name of queue) {
      queue.delete(name);
      for (const item of itemsByType(this.plan).get(name) ?? []) {
        const reach = least(this.routeTo(name), this.ofStep(item));
        for (const next of this.typesBeyond(item)) arrive(next, reach);
      }
    }
  }

  #findPaths(floor: Reach): Map<string, Path> {
    const paths = new Map<string, Path>(rootNames(this.plan).map((name) => [name, []]));
    // A Map's iterator also visits what is added meanwhile.
    for (const [name, path] of paths) {
      for (const item of itemsByType(this.plan).get(name) ?? []) {
        if (rank(this.ofStep(item)) < rank(floor)) continue;
        for (const next of this.typesBeyond(item)) getOrCreate(paths, next, () => [...path, item]);
      }
    }
    return paths;
  }
}

export function rootNames({ schema }: SchemaPlan): string[] {
  const roots = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()];
  return roots.flatMap((root) => root?.name ?? []);
}

/** A diff makes a survey for each pair of roles, so they share this. */
const ITEMS = new WeakMap<SchemaPlan, Map<string, SchemaItem[]>>();

function itemsByType(plan: SchemaPlan): ReadonlyMap<string, SchemaItem[]> {
  return getOrCreate(ITEMS, plan, () => {
    const byType = new Map<string, SchemaItem[]>();
    for (const item of listItems(plan).values())
      getOrCreate(byType, item.typeName, () => []).push(item);
    return byType;
  });
}
