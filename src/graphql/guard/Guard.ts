import {
  defaultFieldResolver,
  type GraphQLFieldResolver,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  responsePathAsArray,
} from 'graphql';
import type { Engine } from '../../engine/Engine.js';
import type { Operation } from '../../engine/Operation.js';
import { notify } from '../../support/Logger.js';
import { andThen, isPromise } from '../../support/maybePromise.js';
import { denialError } from '../errors.js';
import type { GuardOptions, Limits } from '../options.js';
import type { Gate, Verdict } from '../plan/Gate.js';
import type { FieldPlan, SchemaPlan } from '../plan/Plan.js';
import { decideField, decideObject, NO_ARGS, type Outcome, type Subject } from './decide.js';
import type { Execution, RowsBefore } from './Execution.js';
import { Executions } from './Executions.js';
import type { ResolverSlot } from './ResolverSlot.js';

export type Resolver = GraphQLFieldResolver<unknown, unknown>;

export interface Settings extends Omit<GuardOptions<unknown>, 'limits'> {
  readonly limits: Limits;
  /** Whether callers see only a part of the schema. */
  readonly hidesDenied?: boolean;
  /** Takes tags to invalidate again as the operation ends. False if it will not. */
  readonly invalidateAtEnd?: (context: unknown, tags: readonly string[]) => boolean;
}

/** One call of a guarded field. */
export interface Call {
  readonly plan: FieldPlan;
  readonly execution: Execution;
  readonly operation: Operation;
  readonly info: GraphQLResolveInfo;
}

const EXTENSION = 'fieldgate';
const guards = new WeakMap<object, Guard>();

/** A guarded schema's rules and settings: turns verdicts into events and errors. */
export class Guard {
  readonly executions: Executions;
  /** Whether each decision must be made in full, for `onDecision` or for `report` mode. */
  readonly isObserved: boolean;
  /** The guard that the schema had before, which may be another engine's. */
  readonly #inner: Guard | undefined;
  readonly slots = new Map<FieldPlan, ResolverSlot>();

  constructor(
    readonly engine: Engine,
    readonly plan: SchemaPlan,
    readonly settings: Settings,
  ) {
    this.executions = Executions.of(engine);
    this.isObserved = Boolean(settings.onDecision) || settings.mode === 'report';
    this.#inner = guards.get(plan.schema.extensions?.[EXTENSION] as object);
    // A function survives the tools that copy or merge a schema's extensions.
    const token = (): void => undefined;
    guards.set(token, this);
    plan.schema.extensions = { ...plan.schema.extensions, [EXTENSION]: token };
  }

  /** An engine's guard on a schema, or on the one that it was derived from. */
  static of(schema: GraphQLSchema, engine: Engine): Guard | undefined {
    let guard = guards.get(schema.extensions?.[EXTENSION] as object);
    while (guard && guard.engine !== engine) guard = guard.#inner;
    return guard;
  }

  execution(context: unknown, info: GraphQLResolveInfo): Execution {
    return this.executions.find(this.settings.account, context, info);
  }

  /** The field's resolver without its guard. */
  resolverOf(plan: FieldPlan): Resolver {
    return this.slots.get(plan)?.inner ?? plan.field.resolve ?? defaultFieldResolver;
  }

  judgeField(call: Call, parent: unknown, args: object): Outcome {
    const { plan, execution, operation } = call;
    if (plan.gate.rules.length > 0 || plan.inputs.length > 0 || plan.results) {
      execution.notePermissionsUsed(operation);
    }
    // Rows from before a mutation judge its result. They never let a root field run.
    const subject = this.#subject(call, parent, args, plan.root ? undefined : execution.rowsBefore);
    return this.#observe(call, plan.coordinate, subject, decideField(plan, subject));
  }

  judgeObject(call: Call, gate: Gate, object: unknown): Outcome {
    const subject = this.#subject(call, object, NO_ARGS, call.execution.rowsBefore);
    return this.#observe(call, gate.coordinate, subject, decideObject(gate, subject));
  }

  /** What takes the place of a field, or of an object that it returned, that was refused. */
  refuse(
    call: Call,
    verdict: Verdict,
    isNullable: boolean,
    what: 'field' | 'object' = 'field',
  ): Error | null {
    const { rule, decision } = verdict;
    const isSameForEveryRow = rule?.kind !== 'check';
    if (isNullable && isSameForEveryRow) {
      if (call.execution.wasReported(call.info)) return null;
      call.execution.noteReported(call.info);
    }
    if (decision.fault) return decision.fault;
    const reason = this.settings.exposeReasons ? decision.toResult().reason : undefined;
    const { operation, plan, info } = call;
    // An error that has its path spares the executor making another. An item's path only it knows.
    const details =
      what === 'field'
        ? { reason, nodes: info.fieldNodes, path: responsePathAsArray(info.path) }
        : { reason, mutationRan: plan.root === 'mutation' };
    return denialError(operation, plan.coordinate, details);
  }

  report(
    { identity }: Operation,
    coordinate: string,
    path: readonly (string | number)[],
    { rule, decision }: Verdict,
    enforced: boolean,
  ): void {
    const { onDecision } = this.settings;
    if (!onDecision) return;
    const { state, reason } = decision.toResult();
    const { cached, fault } = decision;
    const accountId = identity.id;
    const event = { coordinate, path, accountId, state, reason, cached, enforced, fault };
    // A copy, so that no listener can change a rule.
    notify('onDecision', onDecision, { ...event, rule: structuredClone(rule) }, this.engine.logger);
  }

  #subject({ operation }: Call, parent: unknown, args: object, rowsBefore?: RowsBefore): Subject {
    const { limits } = this.settings;
    const verdicts = this.isObserved ? [] : undefined;
    return { operation, parent, args, limits, verdicts, rowsBefore, question: undefined };
  }

  #observe(call: Call, coordinate: string, { verdicts }: Subject, outcome: Outcome): Outcome {
    if (isPromise(outcome)) call.execution.hasWaited = true;
    if (!verdicts) return outcome;
    return andThen(outcome, this.#enforce.bind(this, call, coordinate, verdicts));
  }

  #enforce(call: Call, coordinate: string, verdicts: Verdict[], refusal?: Verdict): Outcome {
    const enforced = this.settings.mode !== 'report' || coordinate.startsWith('Fieldgate');
    const deciding = refusal ?? verdicts.at(-1);
    const path = responsePathAsArray(call.info.path);
    if (deciding) this.report(call.operation, coordinate, path, deciding, enforced);
    return enforced ? refusal : undefined;
  }
}
