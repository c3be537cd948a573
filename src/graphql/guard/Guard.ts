import {
  defaultFieldResolver,
  type GraphQLObjectType,
  type GraphQLResolveInfo,
  type GraphQLSchema,
} from 'graphql';
import type { Caller } from '../../engine/caller/Caller.js';
import type { Decider } from '../../engine/decisions/Decider.js';
import type { Engine } from '../../engine/Engine.js';
import { copyRule } from '../../policy/Rule.js';
import { notify } from '../../support/Logger.js';
import { isPromise, type MaybePromise } from '../../support/maybePromise.js';
import { decideField, decideGate } from '../decide/decide.js';
import type { Outcome } from '../decide/verdicts.js';
import { DelegatedObjects } from '../decide/delegated.js';
import { NO_ARGS, type Subject } from '../decide/Subject.js';
import type { Operation } from '../operation/Operation.js';
import { OperationRegistry } from '../operation/OperationRegistry.js';
import type { GuardOptions, Limits } from '../options.js';
import type { Gate } from '../plan/Gate.js';
import type { Verdict } from '../plan/Verdict.js';
import type { FieldPlan, SchemaPlan } from '../plan/Plan.js';
import { pathOf } from '../selection/pathOf.js';
import type { Resolver, ResolverSlot } from './ResolverSlot.js';
import { type Markable, SchemaMarks } from './SchemaMarks.js';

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
  readonly operation: Operation;
  readonly decider: Decider;
  readonly info: GraphQLResolveInfo;
}

const marks = new SchemaMarks<Guard>();

/** A guarded schema's rules and settings: reaches verdicts, and tells `onDecision` of them. */
export class Guard {
  readonly operations: OperationRegistry;
  readonly delegated: DelegatedObjects;
  readonly slots = new Map<FieldPlan, ResolverSlot>();
  readonly #isReporting: boolean;
  readonly #onDecision: Settings['onDecision'];
  /** The guards that the schema had before, which another tool's wrappers may still call. */
  readonly #replaced = new Set<Guard>();
  #lastSchema: GraphQLSchema | undefined;
  #inCharge: Guard = this;

  constructor(
    readonly engine: Engine,
    readonly plan: SchemaPlan,
    readonly settings: Settings,
  ) {
    this.operations = OperationRegistry.of(engine);
    this.delegated = new DelegatedObjects(plan.schema);
    this.#isReporting = settings.mode === 'report';
    this.#onDecision = settings.onDecision;
    for (const { field } of plan.fields.values()) {
      const earlier = Guard.of(engine, field);
      if (!earlier || this.#replaced.has(earlier)) continue;
      for (const each of [earlier, ...earlier.#replaced]) this.#replaced.add(each);
    }
    marks.add(this, plan);
  }

  /** An engine's guard on the first of these that has one, or on what that was made from. */
  static of(engine: Engine, ...parts: (Markable | undefined)[]): Guard | undefined {
    return marks.find(engine, parts);
  }

  /** The one that a resolver is behind. A merge of guarded schemas has several. */
  static at(engine: Engine, info: GraphQLResolveInfo): Guard | undefined {
    return Guard.of(engine, fieldOf(info), info.schema);
  }

  /** For a guard's own use, before it calls the field's resolver. */
  operation(context: unknown, info: GraphQLResolveInfo): Operation {
    return this.operations.find(context, info, info.path.prev === undefined);
  }

  /** A schema that was guarded, wrapped and guarded again has both guards, and the newer account. */
  decider(operation: Operation, info: GraphQLResolveInfo): MaybePromise<Decider> {
    if (info.schema !== this.#lastSchema) {
      this.#lastSchema = info.schema;
      const newest = Guard.of(this.engine, fieldOf(info));
      this.#inCharge = newest && newest.#replaced.has(this) ? newest : this;
    }
    return operation.decider(this.#inCharge.settings.account);
  }

  /** The field's resolver without its guard. */
  resolverOf(plan: FieldPlan): Resolver {
    return this.slots.get(plan)?.inner ?? plan.field.resolve ?? defaultFieldResolver;
  }

  judgeField(call: Call, parent: unknown, args: object): Outcome {
    const { plan, operation, decider } = call;
    const { permissions, fault } = decider.caller;
    const { held, verdict } = plan.lastVerdict;
    if (plan.usesPermissions) operation.usesPermissions = true;
    if (held !== permissions || fault !== undefined) return this.#judgeAnew(call, parent, args);
    return this.#enforce(call, plan.coordinate, verdict);
  }

  judgeObject(call: Call, gate: Gate, object: unknown): Outcome {
    call.operation.usesPermissions = true;
    const type = this.plan.schema.getType(gate.coordinate) as GraphQLObjectType;
    const subject = this.#subject(call, gate, type, object, NO_ARGS, true);
    return this.#conclude(call, gate.coordinate, subject, decideGate(gate, subject));
  }

  report(
    { identity }: Caller,
    coordinate: string,
    path: readonly (string | number)[],
    verdict: Verdict,
    enforced: boolean,
  ): void {
    const onDecision = this.#onDecision;
    if (!onDecision) return;
    const { state, reason, cached, fault } = verdict.decision;
    const accountId = identity.id;
    // A copy, so that no listener can change a rule.
    const rule = verdict.rule && copyRule(verdict.rule);
    const event = { coordinate, path, accountId, state, reason, cached, enforced, fault, rule };
    notify('onDecision', onDecision, event, this.engine.logger);
  }

  #judgeAnew(call: Call, parent: unknown, args: object): Outcome {
    const { plan, decider } = call;
    // Rows from before a mutation judge its result. They never let a root field run.
    const subject = this.#subject(call, plan.gate, plan.parentType, parent, args, !plan.root);
    const outcome = decideField(plan, subject);
    if (plan.gate.checks.length === 0 && plan.inputs.length === 0 && !decider.caller.fault) {
      plan.lastVerdict.held = decider.caller.permissions;
      plan.lastVerdict.verdict = subject.deciding;
    }
    return this.#conclude(call, plan.coordinate, subject, outcome);
  }

  #subject(
    { operation, decider, info }: Call,
    gate: Gate,
    type: GraphQLObjectType,
    object: unknown,
    args: object,
    isResult: boolean,
  ): Subject {
    return {
      decider,
      parent: gate.checks.length > 0 ? this.delegated.parentFor(object, type, info) : object,
      args,
      limits: this.settings.limits,
      deciding: undefined,
      verdicts: undefined,
      rowsBefore: isResult ? operation.rowsBefore : undefined,
      question: undefined,
    };
  }

  #conclude(call: Call, coordinate: string, subject: Subject, outcome: Outcome): Outcome {
    if (!isPromise(outcome)) return this.#enforce(call, coordinate, outcome ?? subject.deciding);
    return outcome.then(this.#conclude.bind(this, call, coordinate, subject));
  }

  /** Tells `onDecision` of the deciding verdict, and gives it back if it must be obeyed. */
  #enforce(call: Call, coordinate: string, verdict: Verdict | undefined): Verdict | undefined {
    if (verdict === undefined) return undefined;
    const enforced = !this.#isReporting || coordinate.startsWith('Fieldgate');
    if (this.#onDecision !== undefined) {
      this.report(call.decider.caller, coordinate, pathOf(call.info), verdict, enforced);
    }
    return enforced && !verdict.decision.allowed ? verdict : undefined;
  }
}

const fieldOf = (info: GraphQLResolveInfo): Markable | undefined =>
  info.parentType?.getFields()[info.fieldName];
