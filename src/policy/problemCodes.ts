import { didYouMean } from '../support/didYouMean.js';
import { quote } from '../support/values.js';

/** What `ignore` takes. The reference says what each means. */
export const WARNING_CODES = [
  'duplicate-permission',
  'everyone-is-admin',
  'non-null-guarded',
  'restricted-grant',
  'role-disabled',
  'role-not-stored',
  'undefined-grant',
  'unknown-directive',
  'unknown-global-role',
  'unknown-key',
  'unregistered-callback',
  'unused-permission',
  'unverified-permission',
] as const;

export const NOTICE_CODES = [
  'blank-value',
  'broken-rule',
  'empty-role',
  'foreign-directive',
  'group-role-not-stored',
  'ignored-key',
  'invalid-condition',
  'invisible-indentation',
  'misplaced-rule',
  'misspelt-directive',
  'misspelt-id-field',
  'mutation-namespace',
  'needless-public',
  'negated-relation',
  'unjudged-link',
  'odd-role-id',
  'open-cursor',
  'outranked-role',
  'replaced-role',
  'scope-not-stored',
  'unanswerable-can',
  'unguarded-directive',
  'unheld-role',
  'unread-permissions',
  'unread-role',
  'unread-rules',
  'unused-group-type',
] as const;

/** Nobody may look at `notices`, and these can mean that access is not what the files seem to say. */
export const LOGGED_CODES: readonly string[] = [
  'blank-value',
  'broken-rule',
  'ignored-key',
  'invisible-indentation',
  'outranked-role',
  'replaced-role',
  'scope-not-stored',
  'unheld-role',
  'unread-role',
  'unread-rules',
] satisfies NoticeCode[];

export type WarningCode = (typeof WARNING_CODES)[number];
export type NoticeCode = (typeof NOTICE_CODES)[number];

/** What is wrong with a list of codes to ignore, if anything. */
export function describeUnknownCode(codes: readonly string[]): string | undefined {
  const known: readonly string[] = [...WARNING_CODES, ...NOTICE_CODES];
  const unknown = codes.find((code) => !known.includes(code));
  if (unknown === undefined) return undefined;
  return `no warning or notice has the code ${quote(unknown)}.${didYouMean(unknown, known)}`;
}
