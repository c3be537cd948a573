import type { PermissionSet } from '../../policy/PermissionSet.js';
import {
  type AnyRule,
  isOptional,
  isRowRule,
  type RowRule,
  type SingleRule,
  type StaticRule,
} from '../../policy/Rule.js';
import { type Gate, nodesIn } from '../../rules/RuleTree.js';
import type { Conditions, FoundCondition } from './findConditions.js';
import { printRule } from './printRule.js';
import { least, most, type Reach } from './Reach.js';

/** One thing that a call must get past. Two with one name are the same. */
export interface Hurdle {
  readonly name: string;
  readonly reach: Reach;
  /** Set if it is a rule that needs more than a permission set. */
  readonly rule?: RowRule;
  readonly condition?: FoundCondition | undefined;
  /** Whether it is optional, and a call can have a null or no id. */
  readonly skipsNulls?: boolean;
}

/** A function of an earlier alternative, which may forbid. */
export interface Veto extends Hurdle {
  /** The names of the hurdles that a call must get past before the function is asked. */
  readonly behind: readonly string[];
}

/** One way to meet a rule. */
export interface Way {
  readonly hurdles: readonly Hurdle[];
  /** Each may forbid before this way is tried. */
  readonly after: readonly Veto[];
}

/** What is known of the caller. */
export interface Known {
  readonly held: PermissionSet;
  readonly conditionOf: Conditions;
}

/** In the order in which a guard asks them. */
export function rulesOf({ parts }: Gate): (SingleRule | AnyRule)[] {
  return parts.flatMap((part) => ('rule' in part && part.rule) || []);
}

/** `rule` is one of the gate's. */
export function waysThrough(rule: SingleRule | AnyRule, gate: Gate, known: Known): Way[] {
  if (rule.kind !== 'any') {
    const way = { hurdles: hurdlesOf(rule, gate, known), after: [] };
    return skipsNulls(rule, gate) ? [{ hurdles: [noIdFor(rule)], after: [] }, way] : [way];
  }
  const alternatives = rule.alternatives.map((parts) =>
    parts.flatMap((part) => hurdlesOfEntry(part, gate, known)),
  );
  return alternatives.map((hurdles, index) => ({
    hurdles,
    after: alternatives.slice(0, index).flatMap(vetoesIn),
  }));
}

/** Among alternatives, an optional rule that does not apply allows nothing. */
export function hurdlesOfEntry(rule: SingleRule, gate: Gate, known: Known): Hurdle[] {
  return hurdlesOf(rule, gate, known).map((hurdle) =>
    hurdle.skipsNulls ? { ...hurdle, reach: least(hurdle.reach, 'some rows') } : hurdle,
  );
}

export function reachOf(ways: readonly Way[]): Reach {
  const each = ways.map(({ hurdles, after }) =>
    least(...[...after, ...hurdles].map(({ reach }) => reach)),
  );
  // Beside a way that is not known, a condition does not tell which rows pass.
  return each.includes('check') && !each.includes('yes') ? 'check' : most(...each);
}

function hurdlesOf(rule: SingleRule, gate: Gate, { held, conditionOf }: Known): Hurdle[] {
  if (needsRow(rule)) {
    const condition = conditionOf(rule);
    const name = printRule({ ...rule, optional: undefined });
    return [
      {
        name,
        reach: reachOfCondition(condition),
        rule,
        condition,
        skipsNulls: skipsNulls(rule, gate),
      },
    ];
  }
  if (!held.meets(rule as StaticRule)) return [{ name: printRule(rule), reach: 'no' }];
  // A scope comes with a token, and not with a role.
  const scopes = rule.kind === 'scope' ? rule.all : [];
  return scopes.map((scope) => ({ name: `scope ${scope}`, reach: 'check' }));
}

export function needsRow(rule: SingleRule | AnyRule): rule is RowRule & { entity?: string } {
  return rule.kind !== 'any' && isRowRule(rule);
}

function reachOfCondition(condition: FoundCondition | undefined): Reach {
  const predicate = condition?.predicate;
  if (predicate === undefined) return 'check';
  return predicate === true ? 'yes' : predicate === false ? 'no' : 'some rows';
}

function skipsNulls(rule: SingleRule, gate: Gate): boolean {
  const source = nodesIn(gate, 'row').find((node) => node.rule === rule)?.source;
  return isOptional(rule) && !(source?.from === 'argument' && source.isCertain);
}

function noIdFor(rule: SingleRule): Hurdle {
  const { idArg, idField } = rule as RowRule;
  return { name: `id left out ${JSON.stringify([idArg, idField])}`, reach: 'some rows' };
}

function vetoesIn(alternative: readonly Hurdle[]): Veto[] {
  return alternative.flatMap((hurdle, index) =>
    hurdle.rule?.kind === 'check' && !hurdle.condition
      ? { ...hurdle, behind: alternative.slice(0, index).map(({ name }) => name) }
      : [],
  );
}
