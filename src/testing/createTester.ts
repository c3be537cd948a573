import { AsyncLocalStorage } from 'node:async_hooks';
import {
  assertSchema,
  type DocumentNode,
  type FormattedExecutionResult,
  graphql,
  type GraphQLSchema,
  print,
} from 'graphql';
import { type AccessMatrix, matrixOf } from '../audit/matrix.js';
import { type AnyAccess, engineOf } from '../engine/createAccess.js';
import { Guard } from '../graphql/guard/Guard.js';
import { protect } from '../graphql/guard/guardSchema.js';
import type { GuardOptions } from '../graphql/options.js';
import type { Untyped, User } from '../policy/Account.js';
import { A_NAME, AN_OBJECT, assertOptions } from '../support/assertOptions.js';
import { assertFilter, type FilterTest } from './assertFilter.js';

export interface RunOptions {
  variables?: Record<string, unknown>;
  operationName?: string;
  /** The default is an empty object. */
  context?: object;
  rootValue?: object;
}

export interface AccessTester {
  /** Runs a query or mutation as that user, or as an anonymous caller. The result is plain JSON. */
  run(
    user: User | null,
    operation: string | DocumentNode,
    options?: RunOptions,
  ): Promise<FormattedExecutionResult<Record<string, Untyped>>>;
  /** Rejects unless a filter, run by your own query, picks the rows that the guard allows. Gives their ids. */
  assertFilter(user: User | null, coordinate: string, test: FilterTest): Promise<string[]>;
  /** Who can reach what under the current policy, as a value to snapshot. */
  matrix(): AccessMatrix;
}

const RUN_OPTIONS = {
  variables: AN_OBJECT,
  operationName: A_NAME,
  context: AN_OBJECT,
  rootValue: AN_OBJECT,
};

/** Takes a schema that is guarded or not. A guarded one keeps its options, but always enforces. */
export function createTester(
  source: GraphQLSchema,
  access: AnyAccess,
  options: Omit<GuardOptions, 'account'> = {},
): AccessTester {
  const engine = engineOf(access, 'createTester');
  const { unguarded, mutationNamespaces, exposeReasons, denialError, standardDirectives, limits } =
    Guard.of(engine, assertSchema(source))?.settings ?? {};
  // The caller travels beside the context, which stays the test's own.
  const caller = new AsyncLocalStorage<User | null>();
  const account = (): User | null | undefined => caller.getStore();
  const guard = protect(
    source,
    engine,
    {
      unguarded,
      mutationNamespaces,
      exposeReasons,
      denialError,
      standardDirectives,
      limits,
      ...options,
      account,
    },
    true,
  );
  const { schema } = guard.plan;

  return {
    async run(user, operation, runOptions = {}) {
      assertOptions('run', runOptions, RUN_OPTIONS);
      const { variables: variableValues, context: contextValue = {}, ...rest } = runOptions;
      const text = typeof operation === 'string' ? operation : print(operation);
      const result = await caller.run(user, () =>
        graphql({ schema, source: text, variableValues, contextValue, ...rest }),
      );
      return JSON.parse(JSON.stringify(result));
    },
    assertFilter: (user, coordinate, test) => assertFilter(guard, user, coordinate, test),
    matrix: () =>
      matrixOf(
        { plan: guard.plan, policy: engine.policy, engine },
        { canWait: false },
      ) as AccessMatrix,
  };
}
