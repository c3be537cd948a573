import { toId } from '../../condition/readValue.js';
import type { Decider } from '../../engine/Decider.js';
import { MissingInput, type UnloadedParent } from '../../engine/faults.js';
import type { PermissionSet } from '../../policy/PermissionSet.js';
import { AccessResult } from '../../result/AccessResult.js';
import { type Cacheability, mergeCacheability, UNCACHEABLE } from '../../result/cacheability.js';
import { loadedRows } from '../../result/loadedRows.js';
import { byPermissions, evaluate } from '../../rules/evaluate.js';
import { refusalOf } from '../../rules/reduce.js';
import { allRules, type Gate, nodesIn, type RuleTree } from '../../rules/RuleTree.js';
import {
  ALLOWED,
  faultDecision,
  fixedDecision,
  NEUTRAL,
  type Verdict,
  verdictOf,
} from '../../rules/Verdict.js';
import { andThen, attempt, type MaybePromise } from '../../support/maybePromise.js';
import { isObject, quote } from '../../support/values.js';
import { questionError } from '../errors.js';
import type { Guard } from '../guard/Guard.js';
import { NO_ARGS } from '../guard/GuardCase.js';
import { type FieldPlan, treeAt } from '../plan/Plan.js';
import { OWN_ID } from '../plan/rowSources.js';
import { argsOf, type Question, QuestionCase, unloadedParent } from './QuestionCase.js';

/** A question that is checked once, and may then be put for any number of callers. */
export class PreparedQuestion {
  readonly question: Question;
  readonly tree: RuleTree;
  /** The type of the object that its rules get. A root field has none, unless it is in a namespace. */
  readonly #typeName: string | undefined;
  readonly #field: FieldPlan | undefined;
  readonly #type: Gate | undefined;
  #args: object | undefined;
  #unloaded: UnloadedParent | undefined;
  #last: { held: PermissionSet; refusal: Verdict | undefined } | undefined;

  /** Throws if the coordinate is unknown, or takes no id and is given one. */
  constructor(
    readonly guard: Guard,
    question: Question,
    private readonly rootValue?: unknown,
  ) {
    const { coordinate, id } = question;
    const { fields, types, namespaces } = guard.plan;
    const tree = treeAt(guard.plan, coordinate);
    if (!tree)
      throw questionError(`${quote(coordinate)} is neither an object type nor a field of one.`);
    const field = fields.get(coordinate);
    const name = field?.parentType.name ?? coordinate;
    const hasObject = types.has(name) || namespaces.has(name);
    if (!hasObject && id != null)
      throw questionError(`${coordinate} is a root field. Give its id in "args".`);
    this.tree = tree;
    this.#field = field;
    this.#type = types.get(name);
    this.#typeName = hasObject ? name : undefined;
    this.question = isRow(id) ? { ...question, ...this.#aboutRow(id, name) } : question;
  }

  /** Throws if they are not valid. */
  get args(): object {
    return (this.#args ??= argsOf(this.guard, this.question));
  }

  /**
   * What the guards would decide. It tries without the object first, and loads that only if a rule
   * turns out to need it. Throws if the question lacks something. Any other fault is in the verdict.
   */
  verdictFor(decider: Decider, keepsParts: boolean): MaybePromise<Verdict> {
    const { fault, permissions: held } = decider.caller;
    if (fault) throw fault;
    if (this.#last?.held !== held) this.#last = { held, refusal: refusalOf(this.tree, held) };
    const { refusal } = this.#last;
    // Then it does not matter what the arguments and the object are.
    if (refusal) return keepsParts ? byPermissions(this.tree, held) : refusal;

    const typeName = this.#typeName;
    const unloaded =
      typeName === undefined
        ? undefined
        : (this.#unloaded ??= unloadedParent(this.guard, decider, typeName, this.question));
    return andThen(this.#about(decider, keepsParts, unloaded ?? this.rootValue), (verdict) => {
      const { fault } = verdict.decision;
      return fault && fault === unloaded?.needed
        ? andThen(this.#withObject(decider, keepsParts, unloaded), this.#complete.bind(this))
        : this.#complete(verdict);
    });
  }

  /** The verdict's decision, which depends on all that any of its parts did. Throws for a fault. */
  resultFor(decider: Decider): MaybePromise<AccessResult> {
    return andThen(this.verdictFor(decider, true), (verdict) => {
      const { state, reason, error, fault } = verdict.decision;
      if (fault) throw fault;
      return AccessResult.of(state, reason, mergeCacheability(cacheabilityIn(verdict)), error);
    });
  }

  /** A type's rules come before its field's, and get no arguments. */
  #about(decider: Decider, keepsParts: boolean, parent: unknown): MaybePromise<Verdict> {
    // Arguments that are not valid are an error, even if no rule reads them.
    const { guard, question, args } = this;
    const [type, field] = [this.#type, this.#field];
    const ask = (tree: RuleTree, given: object): MaybePromise<Verdict> =>
      evaluate(tree, new QuestionCase(guard, decider, keepsParts, parent, question, given));
    return andThen(type ? ask(type, NO_ARGS) : ALLOWED, (first) =>
      field && first.allowed ? andThen(ask(field.tree, args), (then) => after(first, then)) : first,
    );
  }

  #withObject(
    decider: Decider,
    keepsParts: boolean,
    { type, givenId, id }: UnloadedParent,
  ): MaybePromise<Verdict> {
    const { coordinate } = this.question;
    const entity = this.guard.engine.entities.get(type);
    if (givenId === undefined) throw questionError(`${coordinate}: the answer needs an "id".`);
    if (!entity)
      throw questionError(`${coordinate}: a check needs the object, and it is no entity.`);
    if (id === undefined) return verdictOf(undefined, NEUTRAL.decision);
    return attempt(
      () => decider.rowsOf(entity).load(id),
      (loaded) => {
        const row = loadedRows.register(loaded);
        // The write that creates a row may not know its id beforehand, and so cannot invalidate it.
        const maxAge = row ? loaded.maxAge : 0;
        const result = AccessResult.of(
          row ? 'allowed' : 'neutral',
          undefined,
          loaded,
        ).setCacheMaxAge(maxAge);
        const found = verdictOf(undefined, {
          ...fixedDecision(result),
          expiresAt: decider.caller.readAt + maxAge * 1000,
        });
        decider.record.dependencies.push(found.decision);
        return row
          ? andThen(this.#about(decider, keepsParts, row), (then) => after(found, then))
          : found;
      },
      (error) =>
        verdictOf(
          undefined,
          faultDecision(decider.reportFault(`The ${type} in question failed to load.`, error)),
        ),
    );
  }

  #complete(verdict: Verdict): Verdict {
    assertComplete(this.question, verdict);
    return verdict;
  }

  /** Only a row's own id is read. The stored row is what the rules judge. */
  #aboutRow(row: object, typeName: string): Pick<Question, 'id' | 'row'> {
    const { entities } = this.guard.engine;
    const named = nodesIn(this.tree, 'row').find(({ source }) => source.key === OWN_ID.key);
    const entity = entities.get(typeName) ?? entities.get(named?.entity ?? '');
    const ownId = entity ? entity.findId(row) : toId((row as { id?: unknown }).id);
    return ownId === undefined ? { id: row } : { id: ownId, row: { key: OWN_ID.key, ownId } };
  }
}

/** An object that prints as an id, such as MongoDB's ObjectId, is an id. */
export function isRow(id: unknown): id is object {
  return isObject(id) && !Array.isArray(id) && toId(id) === undefined;
}

/** Throws if a rule needed what the question does not give. */
export function assertComplete({ coordinate }: Question, { decision: { fault } }: Verdict): void {
  if (fault instanceof MissingInput) throw questionError(`${coordinate}: ${fault.message}`);
}

const IN_TURN = allRules();

/** `first` has allowed. It still names the rule if no other was asked. */
function after(first: Verdict, then: Verdict): Verdict {
  if (first === ALLOWED) return then;
  return { ...(then.allowed && !then.rule ? first : then), node: IN_TURN, parts: [first, then] };
}

function cacheabilityIn({ node, parts, decision }: Verdict): Cacheability[] {
  if (!parts) return [decision.cacheability];
  // A slug may pass to another row at any time.
  const ofSource = node?.kind === 'row' && node.source.from === 'finder' ? [UNCACHEABLE] : [];
  return [...ofSource, ...parts.flatMap(cacheabilityIn)];
}
