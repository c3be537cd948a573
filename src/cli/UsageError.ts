/** The command was used wrongly. Its exit code is 2. */
export class UsageError extends Error {}
