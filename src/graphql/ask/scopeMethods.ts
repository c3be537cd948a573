import { type GraphQLResolveInfo, type GraphQLSchema, isObjectType } from 'graphql';
import { toId } from '../../condition/readValue.js';
import type { Scope } from '../../engine/Access.js';
import type { Decider } from '../../engine/Decider.js';
import { whyOf } from '../../engine/why/whyOf.js';
import type { AccessResult } from '../../result/AccessResult.js';
import type { Verdict } from '../../rules/Verdict.js';
import { andThen, type MaybePromise, mayGoUnawaited } from '../../support/maybePromise.js';
import { orNothing } from '../../support/values.js';
import { denialError } from '../errors.js';
import { Guard } from '../guard/Guard.js';
import { describeDenial } from '../guard/refuse.js';
import { pathOf } from '../selection.js';
import { filterOf } from './filterOf.js';
import { PreparedQuestion } from './PreparedQuestion.js';
import { prepareStrictly } from './prepareStrictly.js';
import type { Question } from './QuestionCase.js';

/** Where questions come from: a resolver, or a route or a job that has no operation. */
export interface Asker {
  /** The guard that answers, unless a merged schema has the coordinate behind another. */
  readonly guard: Guard;
  readonly schema: GraphQLSchema;
  readonly info?: GraphQLResolveInfo;
  /** Questions that get one decider share their rows and batches. */
  deciderFor(guard: Guard): MaybePromise<Decider>;
  /** Told before a rule is asked. */
  onRuleAsked?(): void;
}

type Methods = Required<Pick<Scope, 'load' | 'holds' | 'can' | 'assert' | 'why' | 'filter'>>;

/** What every scope can be asked. */
export function scopeMethods(asker: Asker): Methods {
  const { engine } = asker.guard;
  const rootValue = asker.info?.rootValue;
  const guardFor = (coordinate: string): Guard => {
    asker.onRuleAsked?.();
    return guardAt(coordinate, asker.guard, asker.schema);
  };
  const judge = async (
    where: string,
    question: Question,
  ): Promise<[PreparedQuestion, Decider, Verdict]> => {
    const prepared = prepareStrictly(where, guardFor(question.coordinate), question, rootValue);
    const decider = await asker.deciderFor(prepared.guard);
    return [prepared, decider, await prepared.verdictFor(decider, true)];
  };

  return {
    load: safely(async (type, givenId) => {
      const entity = engine.entity(type);
      const id = toId(givenId);
      return id === undefined ? null : (await asker.deciderFor(asker.guard)).handOut(entity, id);
    }),
    holds: safely(async (name, type, id) => {
      const decider = await asker.deciderFor(asker.guard);
      if (decider.caller.fault) throw decider.caller.fault;
      const { state, fault } = await decider.holds(name, type, id);
      if (fault) throw fault;
      return state === 'allowed';
    }),
    can: safely(async (coordinate, args, id) => answer(asker, { coordinate, args, id })),
    // Its rejection is left unhandled if the `await` is missing, since the work then goes on unguarded.
    async assert(coordinate, args, id) {
      const [prepared, { caller }, verdict] = await judge('assert', { coordinate, args, id });
      const { settings } = prepared.guard;
      const { info } = asker;
      const at = {
        coordinate,
        path: info ? pathOf(info) : [],
        args: orNothing(() => ({ ...prepared.args })) ?? { ...args },
        operation: info?.operation,
      };
      if (verdict.rule || !verdict.allowed) prepared.guard.report(caller, at, verdict, true);
      if (verdict.allowed) return;
      if (verdict.decision.fault) throw verdict.decision.fault;
      const error = denialError(
        caller,
        coordinate,
        describeDenial(settings, caller, coordinate, verdict),
      );
      Error.captureStackTrace(error);
      throw error;
    },
    why: safely(async (coordinate, args, id) => {
      const [, decider, verdict] = await judge('why', { coordinate, args, id });
      // Its words rest on more than the decision does.
      decider.useForNow();
      return whyOf(decider, coordinate, verdict);
    }),
    filter: safely(async (coordinate, options = {}) => {
      const guard = guardFor(coordinate);
      return filterOf(guard, await asker.deciderFor(guard), coordinate, options);
    }),
  };
}

/** What the guards at a coordinate would decide. Throws if that cannot be known. */
export function answer(asker: Asker, question: Question): MaybePromise<AccessResult> {
  const guard = guardAt(question.coordinate, asker.guard, asker.schema);
  const prepared = new PreparedQuestion(guard, question, asker.info?.rootValue);
  asker.onRuleAsked?.();
  return andThen(asker.deciderFor(guard), (decider) => prepared.resultFor(decider));
}

/** In a merge of guarded schemas, the coordinate may be behind another guard than the asker. */
export function guardAt(coordinate: string, ownGuard: Guard, schema: GraphQLSchema): Guard {
  const [typeName = '', fieldName = ''] = String(coordinate).split('.');
  const type = schema.getType(typeName);
  if (!isObjectType(type)) return ownGuard;
  return Guard.of(ownGuard.engine, type.getFields()[fieldName], type) ?? ownGuard;
}

export function assertRowList(rows: unknown): void {
  if (!Array.isArray(rows)) throw new TypeError('prime takes a list of rows. Is an await missing?');
}

/** A resolver that forgets an `await` must not end the process when a loader fails. */
function safely<Args extends unknown[], Value>(
  method: (...args: Args) => Promise<Value>,
): (...args: Args) => Promise<Value> {
  return (...args) => mayGoUnawaited(method(...args));
}
