import { type ExecutionArgs, getOperationAST, type GraphQLError } from 'graphql';
import type { Caller } from '../engine/caller/Caller.js';
import { denialError } from '../graphql/errors.js';
import { describeDenial } from '../graphql/guard/describeDenial.js';
import type { Guard } from '../graphql/guard/Guard.js';
import { findRejections } from '../graphql/reject/findRejections.js';

/** The errors with which `reject` mode refuses an operation. None if it may run. */
export function rejectionsOf(guard: Guard, caller: Caller, args: ExecutionArgs): GraphQLError[] {
  const { document, variableValues, operationName } = args;
  const operation = getOperationAST(document, operationName);
  // Without an account nothing is denied for certain. The guards will report the fault.
  if (!operation || caller.fault) return [];
  const http = { status: caller.identity.isAnonymous ? 401 : 403 };
  const request = { document, operation, variableValues };
  return findRejections(guard, caller.permissions, request).map(
    ({ coordinate, node, path, verdict }) => {
      guard.report(caller, coordinate, path, verdict, true);
      const details = describeDenial(guard.settings, caller, coordinate, verdict);
      return denialError(caller, coordinate, { ...details, http, nodes: node, path });
    },
  );
}
