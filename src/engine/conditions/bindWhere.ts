import type { Predicate } from '../../condition/Predicate.js';
import { ConditionError, readCondition } from '../../condition/readCondition.js';
import type { Shapes } from '../../condition/Shape.js';
import { ANONYMOUS_ID } from '../../policy/Account.js';
import type { CheckRule } from '../../policy/Rule.js';
import { AccessResult } from '../../result/AccessResult.js';
import { quote } from '../../support/values.js';
import type { WhereCheck, WhereInput } from '../options.js';
import type { Entity } from '../rows/Entity.js';
import { BoundCheck, type Program } from '../runs/BoundCheck.js';
import { accountOf, type Reader } from '../runs/checkInput.js';
import { recordingView } from '../runs/recordingView.js';

const inputOf = recordingView<Reader, WhereInput>(
  ['account', 'params', 'load', 'vary', 'context'],
  (run, key) => {
    switch (key) {
      case 'account':
        return accountOf(run);
      case 'params':
        return run.params;
      case 'load':
        return run.load.bind(run);
      case 'vary':
        return run.vary.bind(run);
      case 'context':
        return run.readContext();
    }
  },
);

/** The check whose runs give a `where`'s predicate as their value. */
export function bindWhere(
  { check: name, params }: CheckRule,
  check: WhereCheck,
  entity: Entity,
  shapes: Shapes,
): BoundCheck {
  const result = AccessResult.allowed().setCacheMaxAge(check.maxAge ?? 0);
  const read = (returned: unknown, run: Reader): Predicate => {
    const has = run.rowsWith.bind(run);
    try {
      return readCondition(returned, entity.shape, { shapes, has, nobody: ANONYMOUS_ID });
    } catch (error) {
      if (!(error instanceof ConditionError)) throw error;
      throw new ConditionError(`The condition of ${quote(name)} is not valid. ${error.message}`);
    }
  };
  const program: Program = {
    call: (run) => check.where(inputOf(run)),
    read: (returned, run) => ({ result, value: read(returned, run) }),
    // A condition may come from the clock, so each operation makes its own.
    isShared: false,
    params,
  };
  return new BoundCheck(name, program, undefined);
}
