import { GraphQLError } from 'graphql';
import type { Plugin } from 'graphql-yoga';
import { hasDenialCode, isDenial } from '../graphql/errors.js';
import { isObject } from '../support/values.js';

type Payload = Parameters<NonNullable<Plugin['onResultProcess']>>[0];

/**
 * Puts denials in the form in which they are sent, once every other plugin has seen them.
 *
 * Yoga copies each GraphQLError to strip its internals, and the copy's two stack traces cost more
 * than the whole denial did. It sends a formatted error as it is. Without `data` it would take one
 * for a server error, so such a result is left alone.
 */
export function formatDenials({ result, setResult }: Payload): void {
  if (!isObject(result) || result.data === undefined || !Array.isArray(result.errors)) return;
  setResult({ ...result, errors: result.errors.map(format) });
}

function format(error: GraphQLError): GraphQLError {
  const isAsMade = isDenial(error) && error.toJSON === GraphQLError.prototype.toJSON;
  return isAsMade ? (error.toJSON() as GraphQLError) : error;
}

/**
 * graphql-sse takes an object with no `data` key for something other than a result, and answers
 * "Unable to detect operation AST". This key is never sent.
 */
export function markAsResult({ result }: { result: unknown }): void {
  if (!isObject(result) || 'data' in result || !Array.isArray(result.errors)) return;
  if (result.errors.every(hasDenialCode)) Object.defineProperty(result, 'data', { writable: true });
}
