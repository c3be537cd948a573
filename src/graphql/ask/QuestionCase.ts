import type { Decider } from '../../engine/Decider.js';
import { MissingInput, UnloadedParent } from '../../engine/faults.js';
import type { Case, Ids } from '../../rules/evaluate.js';
import type { EntranceNode, RowSource, Write, WriteNode } from '../../rules/RuleTree.js';
import type { Decision } from '../../rules/Verdict.js';
import type { MaybePromise } from '../../support/maybePromise.js';
import { isObject } from '../../support/values.js';
import type { Guard } from '../guard/Guard.js';
import { GuardCase, NO_ARGS } from '../guard/GuardCase.js';
import type { FieldPlan, NamedRow } from '../plan/Plan.js';
import { OWN_ID } from '../plan/rowSources.js';
import { valuesAt } from '../valuesAt.js';
import { coerceArguments } from './coerceArguments.js';

/** What `can` asks. */
export interface Question {
  readonly coordinate: string;
  readonly args?: unknown;
  /** The object in question, as a client would name it. A root field has none, unless it is in a namespace. */
  readonly id?: unknown;
  /** The row at one source, if the asker has it at hand. */
  readonly row?: RowAtHand | undefined;
  /** What an update's values are to it. By default they are judged if they are given. */
  readonly values?: 'needed' | 'ignored' | undefined;
}

export interface RowAtHand {
  /** That of the source. */
  readonly key: string;
  /** As a client would send it. */
  readonly given?: unknown;
  /** The entity's own id. It counts if nothing is given, or if `parseId` does not take that. */
  readonly ownId: string | undefined;
}

/** Gives `evaluate` what a question has. Whatever it lacks and a rule needs is an error, and not a denial. */
export class QuestionCase extends GuardCase {
  constructor(
    private readonly guard: Guard,
    decider: Decider,
    keepsParts: boolean,
    parent: unknown,
    private readonly question: Question,
    private coerced?: object | undefined,
  ) {
    super(decider, guard.settings.limits, keepsParts, parent, NO_ARGS);
  }

  /** Worked out when first needed, since a list asks `@can` for each row. Throws if they are not valid. */
  override get args(): object {
    return (this.coerced ??= argsOf(this.guard, this.question));
  }

  override findIds(named: NamedRow, isOptional: boolean): MaybePromise<Ids> {
    const { row } = this.question;
    if (row?.key !== named.source.key) return super.findIds(named, isOptional);
    return [this.guard.engine.entity(named.entity).parseId(row.given) ?? row.ownId];
  }

  override writeAt(node: WriteNode): MaybePromise<Case | Decision | undefined> {
    const { values, args } = this.question;
    const isStoredAlone =
      node.write.kind === 'updates' && (values === 'ignored' || lacksValues(node.write, args));
    return isStoredAlone ? undefined : super.writeAt(node);
  }

  protected override get isPartial(): boolean {
    return this.question.values !== 'needed';
  }

  /** Any entrance may be the way. The id of the namespace's object goes where the entrance would take it. */
  override through({ coordinate, idSource, isCircular }: EntranceNode): Case | false {
    if (isCircular) return false;
    const { guard, question } = this;
    const id = idSource && question.id;
    const row =
      idSource && question.row?.key === OWN_ID.key
        ? { ...question.row, key: idSource.key }
        : undefined;
    const asked =
      idSource?.from === 'argument'
        ? { coordinate, row, args: argsWith(idSource, id) }
        : { coordinate, row, id };
    const { parentType } = guard.plan.fields.get(coordinate) as FieldPlan;
    return new QuestionCase(
      guard,
      this.decider,
      this.keepsParts,
      unloadedParent(guard, this.decider, parentType.name, asked),
      asked,
    );
  }

  protected override valuesAt(path: readonly string[], isOptional: boolean): unknown[] {
    const values = super.valuesAt(path, isOptional);
    if (isOptional || !values.includes(undefined)) return values;
    throw new MissingInput(`The answer needs the argument "${path.join('.')}".`);
  }
}

/** A question's arguments as its field's resolver would get them. Throws if they are not valid. */
export function argsOf({ plan, settings }: Guard, { coordinate, args }: Question): object {
  const field = plan.fields.get(coordinate);
  return field ? coerceArguments(field, args, settings.limits.inputDepth) : NO_ARGS;
}

/** The arguments that have an id at a source, and nothing else. */
export function argsWith(source: RowSource, id: unknown): unknown {
  if (source.from !== 'argument' || id == null) return undefined;
  return source.path.reduceRight<unknown>((inner, name) => ({ [name]: inner }), id);
}

/** Stands for the object in question, until a rule turns out to need it. Throws if `parseId` does. */
export function unloadedParent(
  { engine }: Guard,
  decider: Decider,
  type: string,
  { id, row }: Question,
): UnloadedParent {
  try {
    const entity = engine.entities.get(type);
    const atHand = row?.key === OWN_ID.key ? row : { given: id, ownId: undefined };
    return new UnloadedParent(
      type,
      id ?? undefined,
      entity && (entity.parseId(atHand.given) ?? atHand.ownId),
    );
  } catch (error) {
    throw decider.reportFault(`The ${type} in question failed to load.`, error);
  }
}

/** Whether a question gives a write nothing but the row's id, though its field takes more. */
export function lacksValues({ takesInput, source, values }: Write, args: unknown): boolean {
  if (!takesInput) return false;
  const given = isObject(args) ? args : {};
  if (
    values.from === 'input' &&
    valuesAt(given, values.path, Infinity).every((each) => each === undefined)
  )
    return true;
  return !givesMoreThan(given, source?.from === 'argument' ? source.path : ['']);
}

function givesMoreThan(value: unknown, [name, ...rest]: readonly string[]): boolean {
  if (name === undefined || !isObject(value)) return false;
  if (Array.isArray(value)) return value.some((item) => givesMoreThan(item, [name, ...rest]));
  return Object.entries(value).some(
    ([key, each]) => each !== undefined && (key !== name || givesMoreThan(each, rest)),
  );
}
