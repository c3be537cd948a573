import type { GraphQLResolveInfo } from 'graphql';
import type { Why } from '../../engine/why/Why.js';
import { whyOf } from '../../engine/why/whyOf.js';
import { byPermissions } from '../../rules/evaluate.js';
import { refusalOf } from '../../rules/reduce.js';
import { hasChecks } from '../../rules/RuleTree.js';
import { ALLOWED } from '../../rules/Verdict.js';
import { notify } from '../../support/Logger.js';
import { andThen, attempt, isPromise, mayGoUnawaited } from '../../support/maybePromise.js';
import { getOrCreate } from '../../support/values.js';
import { weakSlot } from '../../support/weakSlot.js';
import { holdDuring } from '../interop/holdPromises.js';
import type { Resolver } from '../interop/ResolverSlot.js';
import type { CompareOptions, DifferenceEvent } from '../options.js';
import type { FieldPlan } from '../plan/Plan.js';
import { pathOf } from '../selection.js';
import { decisionEvent, type Occasion } from './decisionEvent.js';
import type { Comparing, Guard, Judged } from './Guard.js';
import { NO_ARGS } from './GuardCase.js';
import type { Operation } from './Operation.js';

type Path = GraphQLResolveInfo['path'];

/** An object that a type's rules refuse. It is reported once, however many of its fields are selected. */
interface RefusedObject extends Judged {
  isReported?: boolean;
}

/**
 * Reports where Fieldgate and an older layer inside it disagree. The older layer shows itself only by
 * an error from a field's resolver, so each verdict waits for that resolver's outcome.
 */
export class Comparison implements Comparing {
  readonly #ofFields = weakSlot<Judged>();
  /** The fields that an enforcing guard would not have let run. What lies beneath them differs no further. */
  readonly #unreached = weakSlot<true>();

  constructor(
    private readonly guard: Guard,
    private readonly options: CompareOptions,
  ) {}

  note(info: GraphQLResolveInfo, judged: Judged): void {
    const { checkpoint, object, verdict, decider } = judged;
    if (this.guard.plan.fields.has(checkpoint.coordinate)) return this.#ofFields.set(info, judged);
    if (checkpoint.type) {
      const refused = this.#refusedIn(decider.record as Operation, checkpoint.coordinate);
      if (verdict.allowed) refused.delete(object);
      else refused.set(object, judged);
    } else if (!verdict.allowed && !this.#isBeneathRefusal(info.path)) {
      // An enum value, which the older layer has let through already.
      void this.#report(judged, this.#explain(judged), info, pathOf(info), NO_ARGS);
    }
  }

  /** Wraps the resolver that the older layer is in. It changes no outcome. */
  watch(plan: FieldPlan, resolve: Resolver): Resolver {
    return (parent, args, context, info) => {
      const run = (): unknown => resolve(parent, args, context, info);
      if (this.#isBeneathRefusal(info.path.prev)) return run();
      const operation = this.guard.operations.find(context, info, info.path.prev === undefined);
      const object = this.#refusedIn(operation, plan.parentType.name).get(parent);
      const field = this.#ofFields.get(info);
      const refusal = object ?? (field?.verdict.allowed === false ? field : undefined);
      if (refusal) this.#unreached.set(info.path, true);
      // Before the write, which changes the rows that were judged.
      const early = refusal && plan.root === 'mutation' ? this.#explain(refusal) : undefined;

      const compare = (outcome: unknown, isError: boolean): Promise<void> | undefined => {
        const isDenied = isError && this.#isDenial(outcome);
        if (isDenied === undefined || isDenied === (refusal !== undefined) || object?.isReported)
          return undefined;
        const path = pathOf(info);
        if (object) object.isReported = true;
        const reported = refusal
          ? this.#report(
              refusal,
              early ?? this.#explain(refusal),
              info,
              object ? path.slice(0, -1) : path,
              object ? NO_ARGS : args,
            )
          : this.#reportLooser(plan, field, operation, info, args);
        holdDuring(reported, outcome, info);
        return reported;
      };
      return andThen(early, () =>
        attempt(
          run,
          (value) => andThen(compare(value, value instanceof Error), () => value),
          (error) =>
            andThen(compare(error, true), () => {
              throw error;
            }),
        ),
      );
    };
  }

  #refusedIn(operation: Operation, typeName: string): Map<unknown, RefusedObject> {
    return getOrCreate(
      operation.notes<string, Map<unknown, RefusedObject>>(this),
      typeName,
      () => new Map(),
    );
  }

  #isBeneathRefusal(path: Path | undefined): boolean {
    for (let step = path; step; step = step.prev) if (this.#unreached.get(step)) return true;
    return false;
  }

  /** Nothing if the application cannot tell. */
  #isDenial(error: unknown): boolean | undefined {
    const { logger } = this.guard.engine;
    try {
      const answer: unknown = this.options.isDenial(error);
      if (!isPromise(answer)) return Boolean(answer);
      void mayGoUnawaited(Promise.resolve(answer));
      const message = 'isDenial must answer at once, and gave a promise.';
      return void logger.error(message, new TypeError(message));
    } catch (cause) {
      return void logger.error('isDenial threw.', cause);
    }
  }

  #explain({ checkpoint, verdict, decider }: Judged): Promise<Why> {
    const isWhole = verdict.node !== undefined || verdict.decision.fault !== undefined;
    const whole = isWhole ? verdict : byPermissions(checkpoint.tree, decider.caller.permissions);
    return whyOf(decider, checkpoint.coordinate, whole);
  }

  async #reportLooser(
    plan: FieldPlan,
    field: Judged | undefined,
    operation: Operation,
    info: GraphQLResolveInfo,
    args: object,
  ): Promise<void> {
    const { guard } = this;
    const judged = field ?? {
      checkpoint: guard.checkpointOf(plan),
      object: undefined,
      verdict: ALLOWED,
      decider: await guard.deciderFor(operation, info),
    };
    const isCertain =
      plan.root === 'mutation' ||
      !(
        plan.edgeNode ||
        plan.results?.gates.some(
          (gate) => hasChecks(gate) || refusalOf(gate, judged.decider.caller.permissions),
        )
      );
    await this.#report(judged, this.#explain(judged), info, pathOf(info), args, isCertain);
  }

  async #report(
    { checkpoint: { coordinate }, verdict, decider }: Judged,
    why: Promise<Why>,
    { operation }: GraphQLResolveInfo,
    path: Occasion['path'],
    args: object,
    isCertain = true,
  ): Promise<void> {
    const event = Object.assign(
      decisionEvent(decider.caller, { coordinate, path, args, operation }, verdict, false),
      {
        direction: verdict.allowed ? 'looser' : 'stricter',
        isCertain,
      },
    );
    Object.defineProperty(event, 'why', { value: await why });
    notify(
      'onDifference',
      this.options.onDifference,
      event as DifferenceEvent,
      this.guard.engine.logger,
    );
  }
}
