import type { GraphQLResolveInfo } from 'graphql';
import type { Decider } from '../../engine/Decider.js';
import { evaluate } from '../../rules/evaluate.js';
import type { Verdict } from '../../rules/Verdict.js';
import type { MaybePromise } from '../../support/maybePromise.js';
import { copyData } from '../../support/values.js';
import type { Resolver } from '../interop/ResolverSlot.js';
import type { FieldPlan } from '../plan/Plan.js';
import { pathOf } from '../selection.js';
import type { Checkpoint, Guard } from './Guard.js';
import { type Entrance, GuardCase } from './GuardCase.js';

/** The verdict that denies, or nothing if the caller may go on. A fault is such a verdict too. */
export type Refusal = Verdict | undefined;

/** One call of a guarded field. */
export class Call {
  /** Set by `readAccount`. */
  decider!: Decider;

  constructor(
    readonly guard: Guard,
    readonly plan: FieldPlan,
    readonly context: unknown,
    readonly info: GraphQLResolveInfo,
    readonly operation = guard.operations.find(context, info, info.path.prev === undefined),
  ) {}

  /** Gets the operation's decider as it now is. Gives a promise only if there is something to wait for. */
  readAccount(): Promise<unknown> | undefined {
    const decider = this.guard.deciderFor(this.operation, this.info);
    if (decider instanceof Promise) return decider.then((read) => (this.decider = read));
    this.decider = decider;
    return undefined;
  }

  /** Applies the field's rules to the call, or a type's rules to an object in the result. Never rejects. */
  judge(checkpoint: Checkpoint, object: unknown, args: object): MaybePromise<Refusal> {
    if (this.plan.usesPermissions) this.operation.usesPermissions = true;
    const verdict =
      checkpoint.verdictFor(this.decider.caller) ??
      evaluate(checkpoint.tree, this.caseOf(checkpoint, object, args));
    return verdict instanceof Promise
      ? verdict.then(this.enforce.bind(this, checkpoint, object, args))
      : this.enforce(checkpoint, object, args, verdict);
  }

  private caseOf({ coordinate, type }: Checkpoint, object: unknown, args: object): GuardCase {
    const { guard, plan, operation, info } = this;
    const isRootField = plan.root !== undefined && plan.coordinate === coordinate;
    return new GuardCase(
      this.decider,
      guard.settings.limits,
      guard.isHeard,
      type ? guard.delegated.parentFor(object, type, info) : object,
      args,
      // Rows from before a mutation judge its result. They never let a root field run.
      isRootField ? undefined : operation.rowsBefore,
      isRootField && plan.entrances.length > 0 ? entranceOf(this) : undefined,
    );
  }

  /** Tells `onDecision` of the verdict. In `report` mode only Fieldgate's own types are enforced. Its root fields check again in their resolvers. */
  private enforce(
    checkpoint: Checkpoint,
    object: unknown,
    args: object,
    verdict: Verdict,
  ): Refusal {
    const { guard, decider, info } = this;
    const { coordinate } = checkpoint;
    const { onDecision, mode } = guard.settings;
    const enforced = mode !== 'report' || coordinate.startsWith('Fieldgate');
    if (onDecision !== undefined && (verdict.rule || !verdict.allowed)) {
      const at = { coordinate, path: pathOf(info), args, operation: info.operation };
      guard.report(decider.caller, at, verdict, enforced);
    }
    if (!enforced) guard.comparison?.note(info, { checkpoint, object, verdict, decider });
    return enforced && !verdict.allowed ? verdict : undefined;
  }
}

/** Records each call of a field that leads to a namespace, since its rules apply to each write there. */
export function noteEntrance(guard: Guard, plan: FieldPlan, resolve: Resolver): Resolver {
  return (object, args, context, info) => {
    const call = new Call(guard, plan, context, info);
    const parent = guard.delegated.parentFor(object, plan.parentType, info);
    // A copy, since the resolver may change its arguments.
    const entrance = { plan, parent, args: copyData(args), above: entranceOf(call) };
    call.operation.notes(noteEntrance).set(pathOf(info).join(), entrance);
    return resolve(object, args, context, info);
  };
}

/** The nearest call above this one that was of one of its entrances. */
export function entranceOf({ operation, plan, info }: Call): Entrance | undefined {
  const noted = operation.notes<string, Entrance>(noteEntrance);
  for (const path = pathOf(info); path.pop() !== undefined;) {
    const entrance = noted.get(path.join());
    if (entrance && plan.entrances.includes(entrance.plan.coordinate)) return entrance;
  }
  return undefined;
}
