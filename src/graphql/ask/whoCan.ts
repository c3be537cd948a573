import { Caller, readCaller } from '../../engine/Caller.js';
import { Decider, type OperationRecord } from '../../engine/Decider.js';
import { readUser } from '../../engine/readUser.js';
import type { Entity } from '../../engine/rows/Entity.js';
import type { FoundIds } from '../../engine/runs/Finder.js';
import type { User } from '../../policy/Account.js';
import type { Verdict } from '../../rules/Verdict.js';
import { all, type MaybePromise, orError } from '../../support/maybePromise.js';
import { quote } from '../../support/values.js';
import type { PreparedQuestion } from './PreparedQuestion.js';

/** What the deciders of one `whoCan` have in common. */
interface Shared {
  readonly record: OperationRecord;
  /** A decider for nobody. It has the loaders and finders of all. */
  readonly nobody: Decider;
  /** The first fault. It is logged once, and not for each user. */
  fault?: Error;
}

/** Decides for one user among many, who all see the same rows. */
class OneOfMany extends Decider {
  constructor(
    caller: Caller,
    private readonly shared: Shared,
  ) {
    super(caller, shared.record, shared.nobody.loaders);
  }

  override findIds(entity: Entity, name: string, args: object): MaybePromise<FoundIds | Error> {
    return this.shared.nobody.findIds(entity, name, args);
  }

  override reportFault(message: string, cause: unknown): Error {
    return (this.shared.fault ??= super.reportFault(message, cause));
  }
}

/** Asks for all the users at once, so that their rows load in the batches of one. */
export async function whoCan<Each extends User | null | undefined>(
  prepared: PreparedQuestion,
  users: readonly Each[],
  context: unknown,
): Promise<Each[]> {
  const { engine } = prepared.guard;
  const checked = users.map((user, index) => readUser(engine, user, `whoCan: users[${index}]`));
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
  const shared = { record, nobody: new Decider(confirmed, record) };

  const verdicts = await all(
    checked.map(({ identity, credentials }) => {
      const decider = new OneOfMany(new Caller(engine, context, identity, credentials), shared);
      return orError(() => prepared.verdictFor(decider, false)) as MaybePromise<Verdict | Error>;
    }),
  );
  assertSameRows(shared.nobody.loaders.keys());
  return users.filter((_user, index) => {
    const verdict = verdicts[index] as Verdict | Error;
    if (verdict instanceof Error) throw verdict;
    if (verdict.decision.fault) throw verdict.decision.fault;
    return verdict.allowed;
  });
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
