import { type ExecutionArgs, type ExecutionResult, getOperationAST, locatedError } from 'graphql';
import type { Plugin, YogaInitialContext } from 'graphql-yoga';
import { readCaller } from '../engine/caller/readCaller.js';
import { type AnyAccess, engineOf } from '../engine/createAccess.js';
import { OperationRegistry } from '../graphql/operation/OperationRegistry.js';
import type { Guard, Settings } from '../graphql/guard/Guard.js';
import { warnOfReportMode } from '../graphql/guardSchema.js';
import { GUARD_OPTIONS, type GuardOptions, readLimits } from '../graphql/options.js';
import type { Untyped } from '../policy/Account.js';
import { A_BOOLEAN, assertOptions, oneOf } from '../support/assertOptions.js';
import { andThen, type MaybePromise } from '../support/maybePromise.js';
import { formatDenials } from './formatDenials.js';
import { HiddenSchemas } from './HiddenSchemas.js';
import { type ExecuteHooks, PendingInvalidations } from './PendingInvalidations.js';
import { rejectionsOf } from './rejectionsOf.js';
import { SchemaGuards } from './SchemaGuards.js';
import { useWithheldErrors, withhold } from './useWithheldErrors.js';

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
  const hidden = settings.hidesDenied ? new HiddenSchemas() : undefined;
  const judgesWholeOperations = Boolean(hidden) || mode === 'reject';

  /** Whatever other plugins did to the schema, and in whatever order, the one that runs is guarded. */
  function putGuardInPlace(args: ExecutionArgs): Guard {
    const guard = guards.of(args.schema);
    args.schema = guard.plan.schema;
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
    const operation = operations.create(args.contextValue, true);
    return andThen(operation.decider(settings.account), ({ caller }) => {
      if (hidden) {
        if (caller.fault) return stop({ errors: [locatedError(caller.fault, undefined)] });
        const view = hidden.viewOf(guard, caller.permissions);
        const errors = view.validate(args.document);
        if (errors.length > 0) return stop({ errors: [withhold(() => errors)] });
        args.schema = view.schema;
      }
      const errors = mode === 'reject' ? rejectionsOf(guard, caller, args) : [];
      if (errors.length > 0) return stop({ errors });
      setRun((finalArgs) => operations.offer(operation, () => run(finalArgs)));
    });
  }

  function watchMutation(args: ExecutionArgs): ExecuteHooks | undefined {
    if (getOperationAST(args.document, args.operationName)?.operation !== 'mutation') return;
    return pending.begin(args.contextValue as object);
  }

  const last: Plugin = {
    ...(hidden &&
      useWithheldErrors(async (schema, context) => {
        const caller = await readCaller(engine, settings.account, context);
        if (caller.fault) throw caller.fault;
        return hidden.viewOf(guards.of(schema), caller.permissions);
      })),
    onSubscribe({ args, subscribeFn, setSubscribeFn, setResultAndStopExecution }) {
      const guard = putGuardInPlace(args);
      if (!judgesWholeOperations) return;
      return admit(guard, args, subscribeFn, setSubscribeFn, setResultAndStopExecution);
    },
    onExecute({ args, executeFn, setExecuteFn, setResultAndStopExecution }) {
      const guard = putGuardInPlace(args);
      if (!judgesWholeOperations) return watchMutation(args);
      const admitted = admit(guard, args, executeFn, setExecuteFn, setResultAndStopExecution);
      return andThen(admitted, () => watchMutation(args));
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
      // Answering another plugin's change with one of ours could go back and forth without end.
      if (!isDerived) replaceSchema(guard.plan.schema);
    },
    onEnveloped({ context }) {
      if (context) operations.noteRequest(context);
    },
  };
}
