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

/** Stands for the object that a question is about, until a check turns out to need it. */
export class UnloadedParent {
  readonly needed = new MissingInput('The object is needed.');

  constructor(
    readonly type: string,
    /** As the caller gave it, not yet parsed. */
    readonly givenId: unknown,
    /** The object's own id, if it is an entity. */
    readonly id: string | undefined,
  ) {}
}

/**
 * Arguments that lack a required value. Reading that value throws; this finds out whether it was
 * read even if the check caught the error.
 */
export const partialArgs = new WeakMap<object, { missed: MissingInput | undefined }>();
