import { detach } from '../support/values.js';
import { ANONYMOUS, AUTHENTICATED } from './Role.js';

/** The lists that begin with the same roles. */
interface Branch {
  next: Map<string, Branch> | undefined;
  /** What is held by the list that ends here. */
  held: readonly string[] | undefined;
}

// Callers may choose their roles, so what is remembered is bounded.
const MAX_BRANCHES = 4000;
const MAX_ROLES = 32;
const MAX_ID_LENGTH = 128;

const newBranch = (): Branch => ({ next: undefined, held: undefined });
let root = newBranch();
let branches = 0;

/**
 * `authenticated` and a signed-in user's own roles, in NFC and once each. Equal lists get one frozen
 * answer as a rule, so that what follows from it can be remembered too.
 */
export function heldRoles(given: unknown): readonly string[] {
  if (!Array.isArray(given)) throw notStrings();
  let branch: Branch | undefined = root;
  for (let index = 0; branch && index < given.length; index++) {
    branch = branch.next?.get(given[index]);
  }
  return branch?.held ?? workOut([...given]);
}

function workOut(given: readonly unknown[]): readonly string[] {
  if (!given.every((role) => typeof role === 'string')) throw notStrings();
  const isKept = given.length <= MAX_ROLES && given.every((role) => role.length <= MAX_ID_LENGTH);
  const roles = isKept ? given.map(detach) : given;
  const own = roles.filter((role) => role !== ANONYMOUS).map((role) => role.normalize());
  const held = Object.freeze([...new Set([AUTHENTICATED, ...own])]);
  if (isKept) branchFor(roles).held = held;
  return held;
}

function branchFor(roles: readonly string[]): Branch {
  if (branches + roles.length > MAX_BRANCHES) [root, branches] = [newBranch(), 0];
  let branch = root;
  for (const role of roles) {
    let next = branch.next?.get(role);
    if (!next) {
      (branch.next ??= new Map()).set(role, (next = newBranch()));
      branches++;
    }
    branch = next;
  }
  return branch;
}

const notStrings = (): Error => new TypeError(`An account's roles must be a list of strings.`);
