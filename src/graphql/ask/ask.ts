import { type GraphQLResolveInfo, isObjectType } from 'graphql';
import type { AccessResult } from '../../result/AccessResult.js';
import { andThen, type MaybePromise } from '../../support/maybePromise.js';
import { quote } from '../../support/values.js';
import { questionError } from '../errors.js';
import { Guard } from '../guard/Guard.js';
import type { Operation } from '../operation/Operation.js';
import { Inquiry, type Question } from './Inquiry.js';

/** What the guards at a coordinate would decide. Throws if that cannot be known. */
export function ask(
  ownGuard: Guard,
  operation: Operation,
  info: GraphQLResolveInfo,
  question: Question,
): MaybePromise<AccessResult> {
  const { coordinate, id } = question;
  const guard = guardAt(coordinate, ownGuard, info);
  const field = guard.plan.fields.get(coordinate);
  const type = guard.plan.types.get(field?.parentType.name ?? coordinate);
  if (!field && !type) {
    throw questionError(`${quote(coordinate)} is neither an object type nor a field of one.`);
  }
  if (!type && id != null) {
    throw questionError(`${coordinate} is a root field. Give its id in "args".`);
  }
  return andThen(operation.deciderForResolver(guard.settings.account), (decider) => {
    const inquiry = new Inquiry(guard, operation, decider, question, type, field);
    return type ? inquiry.aboutObject(type.coordinate) : inquiry.about(info.rootValue);
  });
}

/** In a merge of guarded schemas, the coordinate may be behind another guard than the asker. */
export function guardAt(
  coordinate: string,
  ownGuard: Guard,
  { schema }: GraphQLResolveInfo,
): Guard {
  const [typeName = '', fieldName = ''] = String(coordinate).split('.');
  const type = schema.getType(typeName);
  if (!isObjectType(type)) return ownGuard;
  return Guard.of(ownGuard.engine, type.getFields()[fieldName], type) ?? ownGuard;
}
