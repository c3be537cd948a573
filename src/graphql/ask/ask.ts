import type { GraphQLResolveInfo } from 'graphql';
import { MissingInput, UnloadedParent } from '../../engine/faults.js';
import type { Operation } from '../../engine/Operation.js';
import { AccessResult } from '../../result/AccessResult.js';
import { mergeCacheability } from '../../result/cacheability.js';
import { loadedRows } from '../../result/loadedRows.js';
import { andThen, attempt, type MaybePromise } from '../../support/maybePromise.js';
import { quote } from '../../support/values.js';
import { questionError } from '../errors.js';
import { decideField, decideObject, NO_ARGS, refusalOf } from '../guard/decide.js';
import type { Execution } from '../guard/Execution.js';
import type { Guard } from '../guard/Guard.js';
import type { Gate, Verdict } from '../plan/Gate.js';
import type { FieldPlan } from '../plan/Plan.js';
import { coerceArguments } from './coerceArguments.js';

export interface Question {
  readonly coordinate: string;
  readonly args?: unknown;
  /** The object in question, for anything but a root field. */
  readonly id?: unknown;
  /** An id in the arguments that is the entity's own, even if `parseId` does not take it. */
  readonly ownId?: string | undefined;
}

/** What the guards at a coordinate would decide. Throws if that cannot be known. */
export function ask(
  guard: Guard,
  execution: Execution,
  info: GraphQLResolveInfo,
  question: Question,
): MaybePromise<AccessResult> {
  const { coordinate, id } = question;
  const field = guard.plan.fields.get(coordinate);
  const type = guard.plan.types.get(field?.parentType.name ?? coordinate);
  if (!field && !type) {
    throw questionError(`${quote(coordinate)} is neither an object type nor a field of one.`);
  }
  if (!type && id != null) {
    throw questionError(`${coordinate} is a root field. Give its id in "args".`);
  }
  return andThen(execution.operation(), (operation) => {
    if (operation.fault) throw operation.fault;
    execution.notePermissionsUsed(operation);
    const { permissions } = operation;
    const refusal = type?.refusal(permissions) ?? (field && refusalOf(field, permissions));
    if (refusal) return refusal.decision.toResult();
    const inquiry = new Inquiry(guard, operation, question, type, field);
    return type ? inquiry.aboutObject(type.coordinate) : inquiry.about(info.rootValue);
  });
}

class Inquiry {
  readonly #args: object;

  constructor(
    private readonly guard: Guard,
    private readonly operation: Operation,
    private readonly question: Question,
    private readonly type: Gate | undefined,
    private readonly field: FieldPlan | undefined,
  ) {
    const { inputDepth } = guard.settings.limits;
    this.#args = field ? coerceArguments(field, question.args, inputDepth) : NO_ARGS;
  }

  about(parent: unknown): MaybePromise<AccessResult> {
    return andThen(this.#decide(parent), (verdicts) => this.#answer(verdicts));
  }

  /** Tries without the object first, and loads it only if a rule turns out to need it. */
  aboutObject(typeName: string): MaybePromise<AccessResult> {
    const { operation } = this;
    const { coordinate } = this.question;
    const givenId = this.question.id ?? undefined;
    const entity = operation.engine.entities.get(typeName);
    const fail = (error: unknown): never => {
      throw operation.reportFault(`The ${typeName} in question failed to load.`, error);
    };
    const withId = (id: string | undefined): MaybePromise<AccessResult> => {
      const unloaded = new UnloadedParent(typeName, givenId, id);
      return andThen(this.#decide(unloaded), (verdicts) => {
        if (verdicts.at(-1)?.decision.fault !== unloaded.needed) return this.#answer(verdicts);
        if (givenId === undefined) throw questionError(`${coordinate}: the answer needs an "id".`);
        if (!entity) {
          throw questionError(`${coordinate}: a check needs the object, and it is no entity.`);
        }
        if (id === undefined) return AccessResult.neutral();
        return attempt(
          () => operation.loader(entity).load(id),
          (loaded) => {
            const row = loadedRows.register(loaded);
            const found = AccessResult.of(row ? 'allowed' : 'neutral', undefined, loaded);
            return row ? andThen(this.about(row), (answer) => found.andIf(answer)) : found;
          },
          fail,
        );
      });
    };
    return attempt(() => entity?.parseId(givenId), withId, fail);
  }

  #decide(parent: unknown): MaybePromise<Verdict[]> {
    const { operation, question, type, field } = this;
    const verdicts: Verdict[] = [];
    const subject = { operation, parent, limits: this.guard.settings.limits, verdicts, question };
    return andThen(type && decideObject(type, { ...subject, args: NO_ARGS }), (refusal) => {
      if (refusal || !field) return verdicts;
      return andThen(decideField(field, { ...subject, args: this.#args }), () => verdicts);
    });
  }

  #answer(verdicts: readonly Verdict[]): AccessResult {
    const fault = verdicts.at(-1)?.decision.fault;
    if (fault instanceof MissingInput) {
      throw questionError(`${this.question.coordinate}: ${fault.message}`);
    }
    if (fault) throw fault;
    const results = verdicts.map(({ decision }) => decision.toResult());
    const { state, reason } = results.at(-1) ?? AccessResult.allowed();
    return AccessResult.of(state, reason, mergeCacheability(results));
  }
}
