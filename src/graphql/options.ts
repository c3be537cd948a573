import type { GraphQLFieldResolver } from 'graphql';
import type { AccountOption } from '../engine/Engine.js';
import type { Omittable } from '../engine/options.js';
import type { Why } from '../engine/why/Why.js';
import type { Account, Untyped } from '../policy/Account.js';
import type { SingleRule } from '../policy/Rule.js';
import type { AccessResult, AccessState, OwnError } from '../result/AccessResult.js';
import {
  A_BOOLEAN,
  A_COUNT,
  A_FUNCTION,
  A_LIST_OF_NAMES,
  AN_OBJECT,
  assertOptions,
  oneOf,
  type OptionRule,
} from '../support/assertOptions.js';

export interface Limits {
  /** `can` and `grantedOn` questions in the `permissions` field, per operation. The default is 1,000. */
  readonly questions: number;
  /** Ids that one rule or `@invalidates` takes from a field's input. The default is 10,000. */
  readonly ids: number;
  /** Levels of input objects walked in search of guarded fields. The default is 100. */
  readonly inputDepth: number;
}

/** None of these is enumerable, so a logger that writes a whole event writes no password or header. */
interface EventExtras<Context> {
  readonly context: Context;
  /** The field's arguments. A type's rules have none. */
  readonly args: Readonly<Record<string, Untyped>>;
  /** Absent if a scope from `scopeFor` asked. */
  readonly operationType: 'query' | 'mutation' | 'subscription' | undefined;
  readonly operationName: string | undefined;
}

export interface DecisionEvent<Context = Untyped> extends Omittable<EventExtras<Context>> {
  /** The field, or the type of an object. */
  readonly coordinate: string;
  readonly path: readonly (string | number)[];
  readonly accountId: string;
  readonly state: AccessState;
  readonly reason: string | undefined;
  /** The rule that denied, or the last that allowed; of alternatives, the entry. Absent if a fault came first. */
  readonly rule: SingleRule | undefined;
  /** Whether an earlier operation made the deciding rule's decision. */
  readonly cached: boolean;
  /** False if `report` mode let the caller through whatever the state. */
  readonly enforced: boolean;
  /** Set if no decision could be reached. The state is then `neutral`. */
  readonly fault: Error | undefined;
}

/** A field or an object on which Fieldgate and an older layer disagree. `state` is Fieldgate's. */
export interface DifferenceEvent<Context = Untyped> extends DecisionEvent<Context> {
  /** `looser` if Fieldgate would allow what the older layer denied. */
  readonly direction: 'looser' | 'stricter';
  /** False if the older layer gave no result, and the rules of that result might have denied it too. */
  readonly isCertain: boolean;
  /** Not enumerable, since it holds rows' values. */
  readonly why: Why;
}

export interface CompareOptions<Context = Untyped> {
  /** Whether an error that a resolver threw or returned is the older layer's denial. */
  isDenial(error: Untyped): boolean;
  onDifference(event: DifferenceEvent<Context>): unknown;
}

/** A denial that a client is about to be told of. `rule`, the one that denied, is not enumerable. */
export interface Denial extends Omittable<{ readonly rule: SingleRule | undefined }> {
  /** The field that gets the error. */
  readonly coordinate: string;
  readonly account: Account;
  readonly result: AccessResult;
}

export interface GuardOptions<Context = Untyped> {
  /** The caller, or null for an anonymous one. */
  account: AccountOption<Context>;
  /** What becomes of a root field with no rule. By default it stops start-up. */
  unguarded?: 'deny' | 'allow';
  /** Types whose fields are mutations, though they are below the root: `posts { delete }`. */
  mutationNamespaces?: readonly string[];
  /** The one that you pass to the executor, if any. A guard cannot see it there. */
  fieldResolver?: GraphQLFieldResolver<Untyped, Untyped>;
  /** Tells clients why they were denied. */
  exposeReasons?: boolean;
  /** The code and message of a denial whose result has none of its own. Nothing keeps Fieldgate's. */
  denialError?(denial: Denial): OwnError | null | undefined | void;
  /** Whether `@authenticated`, `@requiresScopes` and `@policy` are rules. Unset, they get a notice. */
  standardDirectives?: 'enforce' | 'ignore';
  /** `report` denies nothing, and only tells `onDecision`. */
  mode?: 'enforce' | 'report';
  onDecision?(event: DecisionEvent<Context>): unknown;
  /** In `report` mode, tells where an older layer inside the guard decides otherwise. */
  compare?: CompareOptions<Context>;
  limits?: Partial<Limits>;
}

export const GUARD_OPTIONS: Record<keyof GuardOptions, OptionRule> = {
  account: A_FUNCTION,
  unguarded: oneOf('deny', 'allow'),
  mutationNamespaces: A_LIST_OF_NAMES,
  fieldResolver: A_FUNCTION,
  exposeReasons: A_BOOLEAN,
  mode: [`"enforce" or "report" ("reject" needs useAccess)`, oneOf('enforce', 'report')[1]],
  denialError: A_FUNCTION,
  standardDirectives: oneOf('enforce', 'ignore'),
  onDecision: A_FUNCTION,
  compare: AN_OBJECT,
  limits: AN_OBJECT,
};

export function readLimits(where: string, limits: Partial<Limits> = {}): Limits {
  const rules = { questions: A_COUNT, ids: A_COUNT, inputDepth: A_COUNT };
  assertOptions(`${where}: limits`, limits, rules);
  const { questions = 1000, ids = 10_000, inputDepth = 100 } = limits;
  return { questions, ids, inputDepth };
}

export function assertCompare(
  where: string,
  { compare, mode }: { compare?: unknown; mode?: string },
): void {
  if (compare === undefined) return;
  const rules = { isDenial: A_FUNCTION, onDifference: A_FUNCTION };
  assertOptions(`${where}: compare`, compare, rules, Object.keys(rules));
  if (mode !== 'report')
    throw new TypeError(
      `${where}: "compare" needs mode: "report", since the older layer never sees a call that Fieldgate denies.`,
    );
}
