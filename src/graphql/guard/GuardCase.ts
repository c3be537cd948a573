import { getNullableType, isListType } from 'graphql';
import { toId } from '../../condition/readValue.js';
import type { Decider } from '../../engine/Decider.js';
import type { Engine } from '../../engine/Engine.js';
import { UnloadedParent, UnreadableProperty, UntrustedParent } from '../../engine/faults.js';
import type { Entity } from '../../engine/rows/Entity.js';
import type { RowsBefore } from '../../engine/RowsBefore.js';
import type { RunInput } from '../../engine/runs/CheckRun.js';
import type { FoundIds } from '../../engine/runs/Finder.js';
import { Draft } from '../../engine/writes/Draft.js';
import { InvalidWrite } from '../../engine/writes/readValues.js';
import type { PermissionSet } from '../../policy/PermissionSet.js';
import type { RowRule } from '../../policy/Rule.js';
import { AccessResult } from '../../result/AccessResult.js';
import type { Case, Ids } from '../../rules/evaluate.js';
import type {
  CheckNode,
  EntranceNode,
  InputsNode,
  RowNode,
  RuleTree,
  Write,
  WriteNode,
} from '../../rules/RuleTree.js';
import { type Decision, faultDecision, fixedDecision } from '../../rules/Verdict.js';
import { andThen, isPromise, type MaybePromise } from '../../support/maybePromise.js';
import { getOrCreate, isObject, orNothing, quote } from '../../support/values.js';
import { isFault, limitError } from '../errors.js';
import type { Limits } from '../options.js';
import type { FieldPlan, NamedRow } from '../plan/Plan.js';
import { valuesAt } from '../valuesAt.js';
import { writtenItems } from './writtenItems.js';

/** The call of a field that led to a namespace. */
export interface Entrance {
  readonly plan: FieldPlan;
  readonly parent: unknown;
  readonly args: object;
  readonly above: Entrance | undefined;
}

/** Gives `evaluate` what a guard has: the caller, the object that the resolver gets, and its arguments. */
export class GuardCase implements Case, RunInput {
  /** At an entrance that gave a list, the id of the item at hand. An earlier write may have deleted the others. */
  #only: string | undefined = undefined;
  #drafts: Map<Write, Promise<Draft>> | undefined = undefined;
  #passed: Map<object, Set<number>> | undefined = undefined;

  constructor(
    protected readonly decider: Decider,
    protected readonly limits: Limits,
    readonly keepsParts: boolean,
    readonly parent: unknown,
    private readonly given: object,
    /** Given if rows that the last mutation deleted are to be judged as they were. */
    private readonly rowsBefore?: RowsBefore | undefined,
    private readonly entrance?: Entrance | undefined,
  ) {}

  get held(): PermissionSet {
    return this.decider.caller.permissions;
  }

  get args(): object {
    return this.given;
  }

  idsAt(node: RowNode): MaybePromise<Ids | Decision> {
    try {
      const ids = this.findIds(node, node.ifNoId !== undefined);
      return isPromise(ids) ? ids.catch(this.#deny.bind(this, node.rule)) : ids;
    } catch (error) {
      return this.#deny(node.rule, error);
    }
  }

  decide(node: CheckNode, id: string | undefined): MaybePromise<Decision> {
    const { decider, rowsBefore } = this;
    const check = decider.caller.engine.bind(node);
    return rowsBefore
      ? rowsBefore.decide(decider, check, id, this)
      : decider.decide(check, id, this);
  }

  inputsAt(node: InputsNode): RuleTree | Decision {
    try {
      return { kind: 'all', parts: node.gatesOf(this.args) };
    } catch (error) {
      return this.#deny(undefined, error);
    }
  }

  writeAt(node: WriteNode): MaybePromise<Case | Decision | undefined> {
    return this.#judgeWrite(node).catch(this.#deny.bind(this, undefined));
  }

  /** An entrance that no guard has noted is not wrapped, so all its rules have been enforced on the way. */
  through({ coordinate, among }: EntranceNode): Case | boolean {
    let { entrance } = this;
    while (entrance && !among.includes(entrance.plan.coordinate)) entrance = entrance.above;
    return !entrance || (entrance.plan.coordinate === coordinate && this.at(entrance));
  }

  at({ plan, parent, args, above }: Entrance): GuardCase {
    const outer = new GuardCase(
      this.decider,
      this.limits,
      this.keepsParts,
      parent,
      args,
      undefined,
      above,
    );
    if (isListType(getNullableType(plan.field.type)) && isObject(this.parent))
      outer.#only = orNothing(() => toId((this.parent as { id?: unknown }).id));
    return outer;
  }

  passedIn(pool: object): Set<number> {
    return getOrCreate((this.#passed ??= new Map<object, Set<number>>()), pool, () => new Set());
  }

  /** The entity's own ids at a source. Throws or rejects if they cannot be known. */
  findIds({ entity: name, source }: NamedRow, isOptional: boolean): MaybePromise<Ids> {
    if (source.from === 'property') return this.#idsInParent(name, source.name, isOptional);
    if (source.from === 'write')
      return this.#draftOf(source.write).then((draft) =>
        source.link ? draft.destinations(source.link) : draft.rows.map(({ id }) => id),
      );
    const entity = this.decider.caller.engine.entity(name);
    if (source.from === 'input') {
      const values = valuesAt(source.holders ?? [], [source.name], this.limits.ids);
      return values.map((value) => (isOptional && value == null ? null : entity.parseId(value)));
    }
    if (source.from === 'argument') return this.#idsInArgs(entity, source.path, isOptional);
    return andThen(this.decider.findIds(entity, source.name, this.args), this.#found.bind(this));
  }

  protected valuesAt(path: readonly string[], _isOptional: boolean): unknown[] {
    return valuesAt(this.args, path, this.limits.ids);
  }

  /** Whether a required value that is not there counts as left out. A real call has them all. */
  protected get isPartial(): boolean {
    return false;
  }

  async #judgeWrite({ write, about, link }: WriteNode): Promise<Case | Decision | undefined> {
    const draft = await this.#draftOf(write);
    if (about === 'values') return draft.assertPossible().then(() => POSSIBLE);
    if (draft.changesNothing) return undefined;
    if (!link)
      return new GuardCase(draft.after, this.limits, this.keepsParts, this.parent, this.args);
    return (about === 'leaving' ? draft.leaves(link) : draft.destinations(link).length > 0)
      ? this
      : undefined;
  }

  #draftOf(write: Write): Promise<Draft> {
    return getOrCreate((this.#drafts ??= new Map<Write, Promise<Draft>>()), write, async () => {
      const { decider, args, isPartial } = this;
      const { entity, source } = write;
      const ids = source ? await this.findIds({ entity, source }, false) : [];
      const call = { decider, args, isPartial, maxItems: this.limits.ids };
      return Draft.of(decider, write, await writtenItems(call, write, ids));
    });
  }

  #idsInArgs(entity: Entity, path: readonly string[], isOptional: boolean): Ids {
    const ids = this.valuesAt(path, isOptional).map((value) =>
      isOptional && value == null ? null : entity.parseId(value),
    );
    return this.#only !== undefined && ids.includes(this.#only) ? [this.#only] : ids;
  }

  #idsInParent(entity: string, property: string, isOptional: boolean): Ids {
    const { parent } = this;
    if (parent instanceof UnloadedParent) {
      if (property !== 'id' || parent.givenId === undefined) throw parent.needed;
      const { engine } = this.decider.caller;
      return [
        engine.entities.has(parent.type)
          ? parent.id
          : engine.entity(entity).parseId(parent.givenId),
      ];
    }
    const object = parent instanceof UntrustedParent ? parent.view(refuse) : parent;
    const value = isObject(object) ? object[property] : undefined;
    if (value === undefined) throw new LackingProperty(property);
    if (!Array.isArray(value)) return [idOf(isOptional, value)];
    const values: unknown[] = value.length > 0 ? value : [null];
    return Array.from(values, idOf.bind(undefined, isOptional));
  }

  #found(found: FoundIds | Error): Ids {
    if (found instanceof Error) throw found;
    if (found.length > this.limits.ids)
      throw limitError(`The arguments name more than ${this.limits.ids} rows.`);
    return found;
  }

  #deny(rule: RowRule | undefined, error: unknown): Decision {
    const { decider } = this;
    if (error instanceof UnreadableProperty) {
      const reason =
        error instanceof LackingProperty
          ? `The rule on ${rule?.coordinate} ${error.message}`
          : error.message;
      return unreadable(reason, decider.caller.engine);
    }
    if (error instanceof InvalidWrite)
      return fixedDecision(AccessResult.neutral(error.message).setCacheMaxAge(0));
    if (isFault(error)) return faultDecision(error);
    return faultDecision(
      decider.reportFault(
        `The input of ${rule ? quote(rule.coordinate) : 'a guarded field'} could not be read.`,
        error,
      ),
    );
  }
}

/** Denies, and logs why: the application has to mend what its resolver returns. */
export function unreadable(reason: string, engine: Engine): Decision {
  engine.warnOnce(reason);
  return { ...fixedDecision(AccessResult.neutral(reason)), isUnreadable: true };
}

const POSSIBLE = fixedDecision(AccessResult.allowed().setCacheMaxAge(0));

class LackingProperty extends UnreadableProperty {
  constructor(property: string) {
    super(`needs the property ${quote(property)}, which an object lacks.`);
  }
}

const idOf = (isOptional: boolean, value: unknown): Ids[number] =>
  isOptional && value === null ? null : toId(value);

function refuse(reason: string): never {
  throw new UnreadableProperty(reason);
}

export const NO_ARGS = Object.freeze({});
