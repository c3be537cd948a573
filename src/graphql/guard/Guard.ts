import {
  defaultFieldResolver,
  type GraphQLError,
  type GraphQLObjectType,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  responsePathAsArray,
} from 'graphql';
import type { Caller } from '../../engine/caller/Caller.js';
import type { Decider } from '../../engine/decisions/Decider.js';
import type { Engine } from '../../engine/Engine.js';
import { copyRule } from '../../policy/Rule.js';
import { notify } from '../../support/Logger.js';
import { isPromise, type MaybePromise } from '../../support/maybePromise.js';
import { getOrCreate } from '../../support/values.js';
import { decideField, decideObject, type Outcome } from '../decide/decide.js';
import { DelegatedObjects } from '../decide/delegated.js';
import { NO_ARGS, type Subject } from '../decide/Subject.js';
import { denialAt, denialError } from '../errors.js';
import type { Operation } from '../operation/Operation.js';
import { OperationRegistry } from '../operation/OperationRegistry.js';
import type { GuardOptions, Limits } from '../options.js';
import type { Gate, Verdict } from '../plan/Gate.js';
import type { FieldPlan, SchemaPlan } from '../plan/Plan.js';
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

type Denials = Map<string, GraphQLError>;

const marks = new SchemaMarks<Guard>();

/** A guarded schema's rules and settings: turns verdicts into events and errors. */
export class Guard {
  readonly operations: OperationRegistry;
  readonly delegated: DelegatedObjects;
  readonly slots = new Map<FieldPlan, ResolverSlot>();
  /** Whether each verdict is wanted, for `onDecision` or for `report` mode. */
  readonly #isObserved: boolean;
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
    this.#isObserved = Boolean(settings.onDecision) || settings.mode === 'report';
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
    const { plan, operation } = call;
    const { gate, inputs, results } = plan;
    if (gate.rules.length > 0 || inputs.length > 0 || results) operation.usesPermissions = true;
    // Rows from before a mutation judge its result. They never let a root field run.
    const subject = this.#subject(call, gate, plan.parentType, parent, args, !plan.root);
    return this.#observe(call, plan.coordinate, subject, decideField(plan, subject));
  }

  judgeObject(call: Call, gate: Gate, object: unknown): Outcome {
    call.operation.usesPermissions = true;
    const type = this.plan.schema.getType(gate.coordinate) as GraphQLObjectType;
    const subject = this.#subject(call, gate, type, object, NO_ARGS, true);
    return this.#observe(call, gate.coordinate, subject, decideObject(gate, subject));
  }

  /** What takes the place of a field, or of an object that it returned, that was refused. */
  refuse(
    { plan, operation, decider, info }: Call,
    { rule, decision }: Verdict,
    isNullable: boolean,
    what: 'field' | 'object' = 'field',
  ): Error | null {
    const isSameForEveryRow = rule?.kind !== 'check';
    if (isNullable && isSameForEveryRow && !operation.denials.add(info)) return null;
    if (!isNullable) operation.handedOver.hold();
    if (decision.fault) return decision.fault;
    const reason = this.settings.exposeReasons ? decision.reason : undefined;
    const { caller } = decider;
    // An error that has its path spares the executor making another. An item's path only it knows.
    if (what === 'object') {
      return denialError(caller, plan.coordinate, {
        reason,
        mutationRan: plan.root === 'mutation',
      });
    }
    const models = getOrCreate(
      operation.notes<object, Denials>(caller),
      info.fieldNodes,
      () => new Map(),
    );
    const model = getOrCreate(models, `${plan.coordinate} ${reason}`, () =>
      denialError(caller, plan.coordinate, { reason, nodes: info.fieldNodes }),
    );
    return denialAt(model, responsePathAsArray(info.path));
  }

  report(
    { identity }: Caller,
    coordinate: string,
    path: readonly (string | number)[],
    verdict: Verdict,
    enforced: boolean,
  ): void {
    const { onDecision } = this.settings;
    if (!onDecision) return;
    const { state, reason, cached, fault } = verdict.decision;
    const accountId = identity.id;
    // A copy, so that no listener can change a rule.
    const rule = verdict.rule && copyRule(verdict.rule);
    const event = { coordinate, path, accountId, state, reason, cached, enforced, fault, rule };
    notify('onDecision', onDecision, event, this.engine.logger);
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
      verdicts: this.#isObserved ? [] : undefined,
      rowsBefore: isResult ? operation.rowsBefore : undefined,
      question: undefined,
    };
  }

  #observe(call: Call, coordinate: string, { verdicts }: Subject, outcome: Outcome): Outcome {
    if (!verdicts) return outcome;
    if (!isPromise(outcome)) return this.#enforce(call, coordinate, verdicts, outcome);
    return outcome.then(this.#enforce.bind(this, call, coordinate, verdicts));
  }

  #enforce(call: Call, coordinate: string, verdicts: Verdict[], refusal?: Verdict): Outcome {
    const enforced = this.settings.mode !== 'report' || coordinate.startsWith('Fieldgate');
    const deciding = refusal ?? verdicts[verdicts.length - 1];
    const path = responsePathAsArray(call.info.path);
    if (deciding) this.report(call.decider.caller, coordinate, path, deciding, enforced);
    return enforced ? refusal : undefined;
  }
}

const fieldOf = (info: GraphQLResolveInfo): Markable | undefined =>
  info.parentType?.getFields()[info.fieldName];
