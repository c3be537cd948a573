import type { GraphQLFieldResolver } from 'graphql';
import type { AccountOption } from '../engine/Engine.js';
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

export interface DecisionEvent {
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

/** A denial that a client is about to be told of. */
export interface Denial {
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
  onDecision?(event: DecisionEvent): unknown;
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
  limits: AN_OBJECT,
};

export function readLimits(where: string, limits: Partial<Limits> = {}): Limits {
  const rules = { questions: A_COUNT, ids: A_COUNT, inputDepth: A_COUNT };
  assertOptions(`${where}: limits`, limits, rules);
  const { questions = 1000, ids = 10_000, inputDepth = 100 } = limits;
  return { questions, ids, inputDepth };
}
