import { quote } from '../support/values.js';

/**
 * No decision could be reached. It is a plain error, which servers mask, and its message leaves
 * the cause out for those that do not.
 */
export class AccessFault extends Error {
  override readonly name = 'AccessFault';
}

/** A question cannot be answered from what was given. No fault of the check, so it is not logged. */
export class MissingInput extends Error {
  override readonly name = 'MissingInput';
}

/** A rule needs a property that its object lacks, or that a client may have chosen. It denies. */
export class UnreadableProperty extends Error {
  override readonly name = 'UnreadableProperty';
}

/** Stands for an object that rules may read only in part. `view` calls `refuse` for the rest. */
export class UntrustedParent {
  constructor(readonly view: (refuse: (reason: string) => never) => object) {}
}

/** Stands for the object that a question is about, until a check turns out to need it. */
export class UnloadedParent {
  #needed: MissingInput | undefined = undefined;

  constructor(
    readonly type: string,
    /** As the caller gave it, not yet parsed. */
    readonly givenId: unknown,
    /** The object's own id, if it is an entity. */
    readonly id: string | undefined,
  ) {}

  /** The fault of a check that needs it. */
  get needed(): MissingInput {
    return (this.#needed ??= new MissingInput(
      `The answer needs the ${this.type} on the way there.`,
    ));
  }
}

/**
 * A question's arguments may lack a required value, and reading it throws. This has the error, by
 * the arguments, even if the check caught it.
 */
export const missedArgs = new WeakMap<object, MissingInput>();

export const failureOf = (check: string): string => `The check ${quote(check)} failed.`;
