import type { OperationDefinitionNode } from 'graphql';
import type { Caller } from '../../engine/Caller.js';
import { copyRule } from '../../policy/Rule.js';
import type { Verdict } from '../../rules/Verdict.js';
import { copyData } from '../../support/values.js';
import type { DecisionEvent } from '../options.js';

/** Where a verdict was reached. */
export interface Occasion {
  readonly coordinate: string;
  readonly path: readonly (string | number)[];
  readonly args: object;
  readonly operation: OperationDefinitionNode | null | undefined;
}

/** Its rule and arguments are copies, so that no listener can change what is enforced or resolved. */
export function decisionEvent(
  { identity, context }: Caller,
  { coordinate, path, args, operation }: Occasion,
  verdict: Verdict,
  enforced: boolean,
): DecisionEvent {
  const { state, reason, cached, fault } = verdict.decision;
  const rule = verdict.rule && copyRule(verdict.rule);
  const event = {
    coordinate,
    path,
    accountId: identity.id,
    state,
    reason,
    cached,
    enforced,
    fault,
    rule,
  };
  Object.defineProperty(event, 'context', { value: context });
  Object.defineProperty(event, 'args', { value: copyData(args) });
  Object.defineProperty(event, 'operationType', { value: operation?.operation });
  return Object.defineProperty(event, 'operationName', { value: operation?.name?.value });
}
