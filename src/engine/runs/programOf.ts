import type { Params } from '../../policy/Rule.js';
import { AccessResult } from '../../result/AccessResult.js';
import type { Check } from '../options.js';
import type { Program } from './BoundCheck.js';
import { inputOf } from './checkInput.js';

const [ALLOWED, NEUTRAL] = [{ result: AccessResult.allowed() }, { result: AccessResult.neutral() }];

/** The program of a check that is a function. */
export function programOf(check: Check, params: Params | undefined): Program {
  return { call: (run) => check(inputOf(run)), read, isShared: true, params };
}

function read(returned: unknown): { result: AccessResult } {
  if (typeof returned === 'boolean') return returned ? ALLOWED : NEUTRAL;
  if (returned instanceof AccessResult) return { result: returned };
  const kind = returned == null ? String(returned) : `a value of type ${typeof returned}`;
  throw new TypeError(`A check must return an AccessResult or a boolean, but returned ${kind}.`);
}
