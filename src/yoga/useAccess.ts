import { type ExecutionArgs, type ExecutionResult, getOperationAST, locatedError } from 'graphql';
import type { Plugin, YogaInitialContext } from 'graphql-yoga';
import { readCaller } from '../engine/Caller.js';
import { type AnyAccess, engineOf } from '../engine/createAccess.js';
import type { Guard, Settings } from '../graphql/guard/Guard.js';
import { warnOfReportMode } from '../graphql/guard/guardSchema.js';
import { OperationRegistry } from '../graphql/guard/OperationRegistry.js';
import { noteFieldResolver } from '../graphql/interop/fieldResolver.js';
import { assertCompare, GUARD_OPTIONS, type GuardOptions, readLimits } from '../graphql/options.js';
import type { Untyped } from '../policy/Account.js';
import { A_BOOLEAN, assertOptions, oneOf } from '../support/assertOptions.js';
import { andThen, type MaybePromise } from '../support/maybePromise.js';
import { getOrCreate } from '../support/values.js';
import { formatDenials, markAsResult } from './formatDenials.js';
import { GuardedIds } from './GuardedIds.js';
import { type ExecuteHooks, PendingInvalidations } from './PendingInvalidations.js';
import { rejectionsOf } from './rejectionsOf.js';
import { responseCaches } from './responseCacheOptions.js';
import { guardSetSchemas, SchemaGuards } from './SchemaGuards.js';
import { useWithheldErrors, withhold } from './useWithheldErrors.js';
import { type View, Views } from './Views.js';

export interface UseAccessOptions<
  Context = YogaInitialContext & Record<string, Untyped>,
> extends Omit<GuardOptions<Context>, 'mode'> {
  /**
   * `reject` refuses a whole operation if permissions deny a field that it selects. `report` denies
   * nothing, and only tells `onDecision`.
   */
  mode?: 'enforce' | 'reject' | 'report';
  /** Leaves what a caller's permissions can never reach out of their schema. */
  hideDenied?: boolean;
}

const OPTIONS = {
  ...GUARD_OPTIONS,
  mode: oneOf('enforce', 'reject', 'report'),
  hideDenied: A_BOOLEAN,
};

type Run = (args: ExecutionArgs) => unknown;

/** Guards whatever schema the server runs. */
export function useAccess<Context = YogaInitialContext & Record<string, Untyped>>(
  access: AnyAccess,
  options: UseAccessOptions<Context>,
): Plugin {
  const engine = engineOf(access, 'useAccess');
  assertOptions('useAccess', options, OPTIONS, ['account']);
  assertCompare('useAccess', options);
  const { mode, hideDenied, limits, ...rest } = options as UseAccessOptions<unknown>;
  const pending = new PendingInvalidations(engine);
  const settings: Settings = {
    ...rest,
    mode: mode === 'report' ? mode : 'enforce',
    limits: readLimits('useAccess', limits),
    hidesDenied: hideDenied && mode !== 'report',
    invalidateAtEnd: (context, tags) => pending.add(context, tags),
  };
  warnOfReportMode(engine, settings);
  const guards = new SchemaGuards(engine, settings);
  const operations = OperationRegistry.of(engine);
  const views = new WeakMap<Guard, Views>();
  const viewsOf = (guard: Guard): Views => getOrCreate(views, guard, () => new Views(guard));
  const guardedIds = new WeakMap<Guard, GuardedIds>();
  const judgesWholeOperations = settings.hidesDenied || mode === 'reject';

  /** Whatever other plugins did to the schema, and in whatever order, the one that runs is guarded. */
  function putGuardInPlace(args: ExecutionArgs): Guard {
    const guard = guards.of(args.schema);
    args.schema = guard.plan.schema;
    noteFieldResolver(args);
    return guard;
  }

  /** Narrows the schema to what the caller may see, and stops the operation if it may not run. */
  function admit(
    guard: Guard,
    args: ExecutionArgs,
    run: Run,
    setRun: (run: Run) => void,
    stop: (result: ExecutionResult) => void,
  ): MaybePromise<void> {
    if (!judgesWholeOperations) return;
    const operation = operations.create(args.contextValue, true);
    return andThen(operation.deciderFor(settings.account), ({ caller }) => {
      let view: View | undefined;
      if (settings.hidesDenied) {
        if (caller.fault) return stop({ errors: [locatedError(caller.fault, undefined)] });
        view = viewsOf(guard).of(caller.permissions);
        const errors = view.validate(args.document);
        if (errors.length > 0) return stop({ errors: [withhold(() => errors)] });
        args.schema = view.schema;
      }
      const errors = mode === 'reject' ? rejectionsOf(guard, caller, args) : [];
      if (errors.length > 0) return stop({ errors });
      setRun((final) => {
        const document = view?.ownCopyOf(final.document) ?? final.document;
        return operations.offer(operation, () => run({ ...final, document }));
      });
    });
  }

  /** Nothing, unless a response cache is in front and would select an id that has a rule. */
  function idsToSkip(guard: Guard): GuardedIds | undefined {
    const cache = responseCaches.get(engine);
    const ids =
      cache && getOrCreate(guardedIds, guard, () => new GuardedIds(guard.plan, cache.idFields));
    return ids?.areAny ? ids : undefined;
  }

  function watchMutation(args: ExecutionArgs, guard: Guard): ExecuteHooks | undefined {
    if (getOperationAST(args.document, args.operationName)?.operation !== 'mutation') return;
    const context = args.contextValue as object;
    const hooks = pending.begin(context);
    // The cache cannot tell which responses this changes, if it lacks ids or does not see it at all.
    const isUnseen = responseCaches.get(engine)?.sees(context) === false;
    if (isUnseen || idsToSkip(guard)) pending.retireResponses(context);
    return hooks;
  }

  const last: Plugin = {
    onPluginInit({ plugins }) {
      guardSetSchemas(plugins as Plugin[], (schema) => guards.replacementOf(schema));
    },
    ...(settings.hidesDenied &&
      useWithheldErrors(async (schema, context) => {
        const caller = await readCaller(engine, settings.account, context);
        if (caller.fault) throw caller.fault;
        return viewsOf(guards.of(schema)).of(caller.permissions);
      })),
    onSubscribe({ args, subscribeFn, setSubscribeFn, setResultAndStopExecution }) {
      const guard = putGuardInPlace(args);
      const admitted = admit(guard, args, subscribeFn, setSubscribeFn, setResultAndStopExecution);
      return andThen(admitted, () => ({ onSubscribeResult: markAsResult }));
    },
    onExecute({ args, executeFn, setExecuteFn, setResultAndStopExecution }) {
      const guard = putGuardInPlace(args);
      const ids = idsToSkip(guard);
      const held = ids && responseCaches.get(engine)?.permissionsIn(args.contextValue);
      const run: Run = ids
        ? (final) => executeFn({ ...final, document: ids.skipIn(final.document, held) })
        : executeFn;
      setExecuteFn(run);
      let isStopped = false;
      const stop = (result: ExecutionResult): void => {
        isStopped = true;
        setResultAndStopExecution(result);
      };
      return andThen(admit(guard, args, run, setExecuteFn, stop), () =>
        isStopped ? { onExecuteDone: markAsResult } : watchMutation(args, guard),
      );
    },
    onResultProcess: formatDenials,
  };

  return {
    onPluginInit({ plugins }) {
      // `addPlugin` would put it next in line. It must follow every other plugin, Yoga's own too.
      plugins.push(last as (typeof plugins)[number]);
    },
    onSchemaChange({ schema, replaceSchema }) {
      const isDerived = guards.isDerived(schema);
      const guard = guards.of(schema);
      if (settings.hidesDenied) viewsOf(guard);
      // Answering another plugin's change with one of ours could go back and forth without end.
      if (!isDerived) replaceSchema(guard.plan.schema);
    },
    onEnveloped({ context }) {
      if (context) operations.noteRequest(context);
    },
  };
}
