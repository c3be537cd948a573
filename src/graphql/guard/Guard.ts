import type { GraphQLObjectType, GraphQLResolveInfo, GraphQLSchema } from 'graphql';
import type { Caller } from '../../engine/Caller.js';
import { Decider } from '../../engine/Decider.js';
import type { Engine } from '../../engine/Engine.js';
import type { PermissionSet } from '../../policy/PermissionSet.js';
import { reduce } from '../../rules/reduce.js';
import { allRules, isEmpty, nodesIn, type RuleTree } from '../../rules/RuleTree.js';
import { faultDecision, type Verdict, verdictOf } from '../../rules/Verdict.js';
import { notify } from '../../support/Logger.js';
import type { MaybePromise } from '../../support/maybePromise.js';
import { getOrCreate } from '../../support/values.js';
import { DelegatedObjects } from '../interop/DelegatedObjects.js';
import { standInResolver } from '../interop/fieldResolver.js';
import type { Resolver, ResolverSlot } from '../interop/ResolverSlot.js';
import { type Markable, SchemaMarks } from '../interop/SchemaMarks.js';
import type { GuardOptions, Limits } from '../options.js';
import type { FieldPlan, SchemaPlan } from '../plan/Plan.js';
import { decisionEvent, type Occasion } from './decisionEvent.js';
import type { Operation } from './Operation.js';
import { OperationRegistry } from './OperationRegistry.js';

export interface Settings extends Omit<GuardOptions<unknown>, 'limits'> {
  readonly limits: Limits;
  /** Whether callers see only a part of the schema. */
  readonly hidesDenied?: boolean;
  readonly isForTester?: boolean;
  /** Takes tags to invalidate again as the operation ends. False if it will not. */
  readonly invalidateAtEnd?: (context: unknown, tags: readonly string[]) => boolean;
}

/** The rules at one coordinate, and what permissions alone last made of them. The plan itself never changes. */
export class Checkpoint {
  // Most calls in a row are for one caller, so one remembered answer serves nearly all.
  #held: PermissionSet | undefined = undefined;
  #verdict: Verdict | undefined = undefined;

  constructor(
    engine: Engine,
    readonly coordinate: string,
    readonly tree: RuleTree,
    /** The type of the object that its rules get. An enum value has none. */
    readonly type: GraphQLObjectType | undefined,
  ) {
    for (const node of nodesIn(tree, 'check', 'group')) engine.bind(node);
  }

  /** Whether the account has been read, and its permissions alone allow. */
  isOpenTo(decider: MaybePromise<Decider>): boolean {
    return decider instanceof Decider && this.verdictFor(decider.caller)?.allowed === true;
  }

  /** The verdict, if permissions alone settle it. */
  verdictFor({ permissions, fault }: Caller): Verdict | undefined {
    if (fault) return verdictOf(undefined, faultDecision(fault));
    if (permissions !== this.#held) {
      const left = reduce(this.tree, { held: permissions });
      this.#verdict = left.kind === 'decided' ? left.verdict : undefined;
      this.#held = permissions;
    }
    return this.#verdict;
  }
}

/** What a guard's calls need of a `Comparison`. */
export interface Comparing {
  note(info: GraphQLResolveInfo, judged: Judged): void;
  watch(plan: FieldPlan, resolve: Resolver): Resolver;
}

/** A checkpoint's verdict on one call or one object. */
export interface Judged {
  readonly checkpoint: Checkpoint;
  readonly object: unknown;
  readonly verdict: Verdict;
  readonly decider: Decider;
}

const marks = new SchemaMarks<Guard>();

/** One guarded schema: its plan, its settings, and what all calls of its fields share. */
export class Guard {
  readonly operations: OperationRegistry;
  readonly delegated: DelegatedObjects;
  /** By coordinate: each type and enum value that has a rule, and each field that has been asked for. */
  readonly checkpoints = new Map<string, Checkpoint>();
  /** Set under the option `compare`. */
  comparison: Comparing | undefined = undefined;
  readonly slots = new Map<FieldPlan, ResolverSlot>();
  readonly standIn: Resolver;
  /** The guards that the schema had before, which another tool's wrappers may still call. */
  readonly #replaced = new Set<Guard>();
  #lastSchema: GraphQLSchema;
  #inCharge: Guard = this;

  constructor(
    readonly engine: Engine,
    readonly plan: SchemaPlan,
    readonly settings: Settings,
  ) {
    this.operations = OperationRegistry.of(engine);
    this.standIn = standInResolver(engine);
    this.delegated = new DelegatedObjects(plan.schema);
    for (const { field } of plan.fields.values()) {
      const earlier = Guard.of(engine, field);
      if (!earlier || this.#replaced.has(earlier)) continue;
      for (const each of [earlier, ...earlier.#replaced]) this.#replaced.add(each);
    }
    marks.add(this, plan);
    this.#lastSchema = plan.schema;
    for (const gate of [...plan.types.values(), ...plan.enumValues.values()]) {
      const type = plan.schema.getType(gate.coordinate) as GraphQLObjectType | undefined;
      if (!isEmpty(gate))
        this.checkpoints.set(
          gate.coordinate,
          new Checkpoint(engine, gate.coordinate, allRules(gate), type),
        );
    }
  }

  /** Whether anything hears of verdicts, and so of those that allow too. */
  get isHeard(): boolean {
    return this.settings.onDecision !== undefined || this.comparison !== undefined;
  }

  /** An engine's guard on the first of these that has one, or on what that was made from. */
  static of(engine: Engine, ...parts: (Markable | undefined)[]): Guard | undefined {
    return marks.find(engine, parts);
  }

  /** The one that a resolver is behind. A merge of guarded schemas has several. */
  static at(engine: Engine, info: GraphQLResolveInfo): Guard | undefined {
    return Guard.of(engine, fieldOf(info), info.schema);
  }

  /** A schema that was guarded, wrapped and guarded again has both guards, and the newer account. */
  deciderFor(operation: Operation, info: GraphQLResolveInfo): MaybePromise<Decider> {
    if (info.schema !== this.#lastSchema) {
      this.#lastSchema = info.schema;
      const newest = Guard.of(this.engine, fieldOf(info));
      this.#inCharge = newest && newest.#replaced.has(this) ? newest : this;
    }
    return operation.deciderFor(this.#inCharge.settings.account);
  }

  /** The field's resolver without its guard. */
  resolverOf(plan: FieldPlan): Resolver {
    return (
      this.slots.get(plan)?.inner ??
      plan.field.resolve ??
      this.settings.fieldResolver ??
      this.standIn
    );
  }

  checkpointOf({ coordinate, tree, parentType }: FieldPlan): Checkpoint {
    return getOrCreate(
      this.checkpoints,
      coordinate,
      () => new Checkpoint(this.engine, coordinate, tree, parentType),
    );
  }

  /** Tells `onDecision` of a verdict. */
  report(caller: Caller, at: Occasion, verdict: Verdict, enforced: boolean): void {
    const { onDecision } = this.settings;
    if (onDecision)
      notify(
        'onDecision',
        onDecision,
        decisionEvent(caller, at, verdict, enforced),
        this.engine.logger,
      );
  }
}

const fieldOf = (info: GraphQLResolveInfo): Markable | undefined =>
  info.parentType?.getFields()[info.fieldName];
