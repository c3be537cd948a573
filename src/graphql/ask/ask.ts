import { type GraphQLResolveInfo, isObjectType } from 'graphql';
import type { Decider } from '../../engine/Decider.js';
import { MissingInput } from '../../engine/faults.js';
import { AccessResult } from '../../result/AccessResult.js';
import { type Cacheability, mergeCacheability, UNCACHEABLE } from '../../result/cacheability.js';
import { loadedRows } from '../../result/loadedRows.js';
import { evaluate } from '../../rules/evaluate.js';
import { refusalOf } from '../../rules/reduce.js';
import { ALLOWED, type Verdict } from '../../rules/Verdict.js';
import { andThen, attempt, type MaybePromise } from '../../support/maybePromise.js';
import { quote } from '../../support/values.js';
import { questionError } from '../errors.js';
import { Guard } from '../guard/Guard.js';
import type { Operation } from '../guard/Operation.js';
import { type SchemaPlan, treeAt } from '../plan/Plan.js';
import { type Question, QuestionCase, unloadedParent } from './QuestionCase.js';

/** What the guards at a coordinate would decide. Throws if that cannot be known. */
export function ask(
  ownGuard: Guard,
  operation: Operation,
  info: GraphQLResolveInfo,
  question: Question,
): MaybePromise<AccessResult> {
  const guard = guardAt(question.coordinate, ownGuard, info);
  const typeName = objectTypeAt(guard.plan, question);
  operation.usesPermissions = true;
  return andThen(operation.deciderForResolver(guard.settings.account), (decider) =>
    answer(guard, decider, question, typeName, info.rootValue),
  );
}

/** The type of the object that the rules at a coordinate get. A root field has none, unless it is in a namespace. */
function objectTypeAt(
  { fields, types, namespaces }: SchemaPlan,
  { coordinate, id }: Question,
): string | undefined {
  const field = fields.get(coordinate);
  const name = field?.parentType.name ?? coordinate;
  if (types.has(name) || (field && namespaces.has(name))) return name;
  if (!field)
    throw questionError(`${quote(coordinate)} is neither an object type nor a field of one.`);
  if (id != null) throw questionError(`${coordinate} is a root field. Give its id in "args".`);
  return undefined;
}

/** Tries without the object first, and loads it only if a rule turns out to need it. */
export function answer(
  guard: Guard,
  decider: Decider,
  question: Question,
  typeName: string | undefined,
  rootValue?: unknown,
): MaybePromise<AccessResult> {
  const { coordinate } = question;
  const { fault, permissions } = decider.caller;
  if (fault) throw fault;
  // Then it does not matter what the arguments and the object are.
  const refusal = refusalOf(treeAt(guard.plan, coordinate), permissions);
  if (refusal) return resultFor(question, [refusal]);

  const field = guard.plan.fields.get(coordinate);
  const type = guard.plan.types.get(field?.parentType.name ?? coordinate);
  const about = (parent: unknown): MaybePromise<Verdict[]> => {
    const caseAt = (at: string): QuestionCase =>
      new QuestionCase(guard, decider, true, parent, { ...question, coordinate: at });
    const ofField = caseAt(coordinate);
    // Arguments that are not valid are an error, even if no rule reads them.
    void ofField.args;
    return andThen(type ? evaluate(type, caseAt(type.coordinate)) : ALLOWED, (first) =>
      field && first.allowed
        ? andThen(evaluate(field.tree, ofField), (then) => [first, then])
        : [first],
    );
  };
  if (typeName === undefined) return andThen(about(rootValue), (said) => resultFor(question, said));

  const unloaded = unloadedParent(guard, decider, typeName, question);
  return andThen(about(unloaded), (said) => {
    if (said.at(-1)?.decision.fault !== unloaded.needed) return resultFor(question, said);
    const entity = guard.engine.entities.get(typeName);
    const { givenId, id } = unloaded;
    if (givenId === undefined) throw questionError(`${coordinate}: the answer needs an "id".`);
    if (!entity)
      throw questionError(`${coordinate}: a check needs the object, and it is no entity.`);
    if (id === undefined) return AccessResult.neutral();
    return attempt(
      () => decider.rowsOf(entity).load(id),
      (loaded) => {
        const row = loadedRows.register(loaded);
        // The write that creates a row may not know its id beforehand, and so cannot invalidate it.
        const maxAge = row ? loaded.maxAge : 0;
        const found = AccessResult.of(
          row ? 'allowed' : 'neutral',
          undefined,
          loaded,
        ).setCacheMaxAge(maxAge);
        decider.record.dependencies.push({
          cacheability: found,
          expiresAt: decider.caller.readAt + maxAge * 1000,
        });
        if (!row) return found;
        return andThen(about(row), (again) => found.andIf(resultFor(question, again)));
      },
      (error) => {
        throw decider.reportFault(`The ${typeName} in question failed to load.`, error);
      },
    );
  });
}

/** Throws if the verdict is no answer. */
export function isAllowed(
  { coordinate }: Question,
  { allowed, decision: { fault } }: Verdict,
): boolean {
  if (fault instanceof MissingInput) throw questionError(`${coordinate}: ${fault.message}`);
  if (fault) throw fault;
  return allowed;
}

/** The last verdict's decision, which depends on all that any of them did. */
function resultFor(question: Question, said: readonly Verdict[]): AccessResult {
  const last = said.at(-1) as Verdict;
  const { state, reason, error } = last.decision;
  isAllowed(question, last);
  return AccessResult.of(state, reason, mergeCacheability(said.flatMap(cacheabilityIn)), error);
}

function cacheabilityIn({ node, parts, decision }: Verdict): Cacheability[] {
  if (!parts) return [decision.cacheability];
  // A slug may pass to another row at any time.
  const ofSource = node?.kind === 'row' && node.source.from === 'finder' ? [UNCACHEABLE] : [];
  return [...ofSource, ...parts.flatMap(cacheabilityIn)];
}

/** In a merge of guarded schemas, the coordinate may be behind another guard than the asker. */
export function guardAt(
  coordinate: string,
  ownGuard: Guard,
  { schema }: GraphQLResolveInfo,
): Guard {
  const [typeName = '', fieldName = ''] = String(coordinate).split('.');
  const type = schema.getType(typeName);
  if (!isObjectType(type)) return ownGuard;
  return Guard.of(ownGuard.engine, type.getFields()[fieldName], type) ?? ownGuard;
}
