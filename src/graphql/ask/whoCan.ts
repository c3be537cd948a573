import { Caller, type CallerCondition, readCaller } from '../../engine/Caller.js';
import { Decider, type OperationRecord } from '../../engine/Decider.js';
import { readUser } from '../../engine/readUser.js';
import type { Entity } from '../../engine/rows/Entity.js';
import type { FoundIds } from '../../engine/runs/Finder.js';
import type { User } from '../../policy/Account.js';
import { nodesIn } from '../../rules/RuleTree.js';
import type { Verdict } from '../../rules/Verdict.js';
import {
  all,
  andThen,
  isPromise,
  type MaybePromise,
  mayGoUnawaited,
} from '../../support/maybePromise.js';
import { quote } from '../../support/values.js';
import type { PreparedQuestion } from './PreparedQuestion.js';

/** What the deciders of one `whoCan` have in common. */
interface Shared {
  /** A decider for nobody. It has the loaders and finders of all. */
  readonly nobody: Decider;
  /** The first fault. It is logged once, and not for each user. */
  fault?: Error;
  /** Whether a check may load rows for one user alone. */
  isPersonal: boolean;
}

/** Decides for one user among many, who all see the same rows. */
class OneOfMany extends Decider {
  constructor(
    caller: Caller,
    private readonly shared: Shared,
  ) {
    // Its dependencies are its own, so that nothing keeps it once it has decided.
    super(caller, { ...shared.nobody.record, dependencies: [] }, shared.nobody.loaders);
  }

  override conditionOf(
    ...question: Parameters<Decider['conditionOf']>
  ): MaybePromise<CallerCondition> {
    const condition = super.conditionOf(...question);
    if (isPromise(condition)) this.shared.isPersonal = true;
    return condition;
  }

  override findIds(entity: Entity, name: string, args: object): MaybePromise<FoundIds | Error> {
    return this.shared.nobody.findIds(entity, name, args);
  }

  override reportFault(message: string, cause: unknown): Error {
    return (this.shared.fault ??= super.reportFault(message, cause));
  }
}

/** Reads each row once for all the users. */
export async function whoCan<Each extends User | null | undefined>(
  prepared: PreparedQuestion,
  users: readonly Each[],
  context: unknown,
): Promise<Each[]> {
  const { engine } = prepared.guard;
  const { stamp } = engine.log;
  const confirmed = await readCaller(engine, () => null, context);
  if (confirmed.fault) throw confirmed.fault;
  const record: OperationRecord = {
    stamp,
    contextStamp: stamp,
    dependencies: [],
    // So many users' decisions would push those of requests out of the cache.
    hasWritten: true,
    isForManyCallers: true,
    contextWithheld: `in whoCan() that is not each user's.`,
  };
  const isPersonal = nodesIn(prepared.tree, 'check').some(
    (node) => engine.bind(node).kind === 'function',
  );
  const shared: Shared = { nobody: new Decider(confirmed, record), isPersonal };

  const answers: MaybePromise<boolean>[] = [];
  for (const [index, user] of users.entries()) {
    const { identity, credentials } = readUser(engine, user, `whoCan: users[${index}]`);
    const decider = new OneOfMany(new Caller(engine, context, identity, credentials), shared);
    const answer = andThen(prepared.verdictFor(decider, false), isAllowed);
    // Rows that all users share are waited for at once, so that the next user need not wait, and is
    // not held in memory. Rows that differ by user must be asked for together, to load in one batch.
    answers.push(
      !isPromise(answer) ? answer : shared.isPersonal ? mayGoUnawaited(answer) : await answer,
    );
  }
  const allowed = await all(answers);
  assertSameRows(shared.nobody.loaders.keys());
  return users.filter((_user, index) => allowed[index]);
}

function isAllowed({ allowed, decision: { fault } }: Verdict): boolean {
  if (fault) throw fault;
  return allowed;
}

/** Such a loader takes its user from the context, so its rows would be one user's for all. */
function assertSameRows(loaded: Iterable<Entity>): void {
  for (const { name, varyBy } of loaded) {
    const context = varyBy.find((each) => each === 'user' || each.startsWith('user.'));
    if (context === undefined) continue;
    throw new TypeError(
      `whoCan: the rows of ${name} vary by ${quote(context)}, so they cannot be read once for all. Use scopeFor() with each user's context.`,
    );
  }
}
