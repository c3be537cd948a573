import type { Decider } from '../../engine/decisions/Decider.js';
import { MissingInput, UnloadedParent } from '../../engine/faults.js';
import { AccessResult } from '../../result/AccessResult.js';
import { mergeCacheability } from '../../result/cacheability.js';
import { loadedRows } from '../../result/loadedRows.js';
import { andThen, attempt, isPromise, type MaybePromise } from '../../support/maybePromise.js';
import { decideField, decideGate } from '../decide/decide.js';
import { NO_ARGS, type Subject } from '../decide/Subject.js';
import { questionError } from '../errors.js';
import type { Guard } from '../guard/Guard.js';
import type { Operation } from '../operation/Operation.js';
import type { Gate } from '../plan/Gate.js';
import type { Verdict } from '../plan/Verdict.js';
import type { FieldPlan } from '../plan/Plan.js';
import { coerceArguments } from './coerceArguments.js';
import { refusalOnTheWay } from './refusalOnTheWay.js';

export interface Question {
  readonly coordinate: string;
  readonly args?: unknown;
  /** The object in question, for anything but a root field. */
  readonly id?: unknown;
  /** An id in the arguments that is the entity's own, even if `parseId` does not take it. */
  readonly ownId?: string | undefined;
  /** The `idFrom` function whose answer `ownId` stands for. */
  readonly idFrom?: string | undefined;
}

/** Puts one question to the code that guards use. Each method throws if there is no answer. */
export class Inquiry {
  /** Set if permissions alone say no, whatever the arguments and the object are. */
  readonly #refusal: Verdict | undefined;
  readonly #args: object = NO_ARGS;

  constructor(
    private readonly guard: Guard,
    operation: Operation,
    private readonly decider: Decider,
    private readonly question: Question,
    private readonly type: Gate | undefined,
    private readonly field: FieldPlan | undefined,
  ) {
    const { fault, permissions } = decider.caller;
    if (fault) throw fault;
    operation.usesPermissions = true;
    this.#refusal =
      type?.refusal(permissions) ?? (field && refusalOnTheWay(guard.plan, field, permissions));
    if (field && !this.#refusal) {
      this.#args = coerceArguments(field, question.args, guard.settings.limits.inputDepth);
    }
  }

  about(parent: unknown): MaybePromise<AccessResult> {
    return andThen(this.#decide(parent), (verdicts) => this.#answer(verdicts));
  }

  /** The same as a yes or no, which spares working out what it depends on. */
  allows(parent: unknown): MaybePromise<boolean> {
    const verdicts = this.#decide(parent);
    return isPromise(verdicts) ? verdicts.then(this.#allows.bind(this)) : this.#allows(verdicts);
  }

  /** Tries without the object first, and loads it only if a rule turns out to need it. */
  aboutObject(typeName: string): MaybePromise<AccessResult> {
    if (this.#refusal) return this.about(undefined);
    const { decider } = this;
    const { coordinate } = this.question;
    const givenId = this.question.id ?? undefined;
    const entity = this.guard.engine.entities.get(typeName);
    const fail = (error: unknown): never => {
      throw decider.reportFault(`The ${typeName} in question failed to load.`, error);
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
          () => decider.rows.load(entity, id),
          (loaded) => {
            const row = loadedRows.register(loaded);
            if (!row) return AccessResult.of('neutral', undefined, { ...loaded, maxAge: 0 });
            const found = AccessResult.of('allowed', undefined, loaded);
            return andThen(this.about(row), (answer) => found.andIf(answer));
          },
          fail,
        );
      });
    };
    return attempt(() => entity?.parseId(givenId), withId, fail);
  }

  #decide(parent: unknown): MaybePromise<Verdict[]> {
    if (this.#refusal) return [this.#refusal];
    const verdicts: Verdict[] = [];
    const ofType = this.type && decideGate(this.type, this.#subject(parent, NO_ARGS, verdicts));
    if (!isPromise(ofType)) return this.#decideField(parent, verdicts, ofType);
    return ofType.then(this.#decideField.bind(this, parent, verdicts));
  }

  #decideField(parent: unknown, verdicts: Verdict[], refusal?: Verdict): MaybePromise<Verdict[]> {
    if (refusal || !this.field) return verdicts;
    const outcome = decideField(this.field, this.#subject(parent, this.#args, verdicts));
    return isPromise(outcome) ? outcome.then(() => verdicts) : verdicts;
  }

  #subject(parent: unknown, args: object, verdicts: Verdict[]): Subject {
    const { decider, question } = this;
    const { limits } = this.guard.settings;
    return {
      decider,
      parent,
      args,
      limits,
      deciding: undefined,
      verdicts,
      rowsBefore: undefined,
      question,
    };
  }

  #allows(verdicts: readonly Verdict[]): boolean {
    const last = verdicts[verdicts.length - 1]?.decision;
    if (last?.fault instanceof MissingInput) {
      throw questionError(`${this.question.coordinate}: ${last.fault.message}`);
    }
    if (last?.fault) throw last.fault;
    return last?.allowed ?? true;
  }

  #answer(verdicts: readonly Verdict[]): AccessResult {
    const results = verdicts.map(({ decision }) => decision.toResult());
    const last = results.at(-1) ?? AccessResult.allowed();
    const state = this.#allows(verdicts) ? 'allowed' : last.state;
    return AccessResult.of(state, last.reason, mergeCacheability(results), last.error);
  }
}
