import { A_LIST_OF_NAMES, A_NAME, assertOptions } from '../support/assertOptions.js';
import { didYouMean } from '../support/didYouMean.js';
import { own, quote } from '../support/values.js';

/** What a `where` depends on in a Prisma model, and the generated client does not tell. */
export interface PrismaModel {
  /** The scalar fields that are marked `?`. */
  readonly optional?: readonly string[];
  /** The fields that hold more than 32 bits, such as those of type `BigInt`. */
  readonly bigInt?: readonly string[];
  /** The fields that are marked `@db.SmallInt`, on PostgreSQL. */
  readonly smallInt?: readonly string[];
  /** The id field, or one field of a composite id. The default is `id`. */
  readonly id?: string;
}

/** By the name of the entity. */
export type PrismaModels = Readonly<Record<string, PrismaModel>>;

const OPTIONS = {
  optional: A_LIST_OF_NAMES,
  bigInt: A_LIST_OF_NAMES,
  smallInt: A_LIST_OF_NAMES,
  id: A_NAME,
};

export function modelOf(models: PrismaModels, entity: string): PrismaModel {
  const model = own(models, entity);
  if (model === undefined) {
    const hint = didYouMean(entity, Object.keys(models));
    throw new TypeError(`toPrisma: the models lack ${quote(entity)}.${hint}`);
  }
  assertOptions(`toPrisma: model ${quote(entity)}`, model, OPTIONS);
  return model;
}

// Prisma drops `{}` and `{ OR: [] }` from a list of conditions, so either can turn into its
// opposite. It keeps a test against an empty list wherever that stands, as `1=0` or `1=1`.

export const noRow = ({ id = 'id' }: PrismaModel): object => ({ [id]: { in: [] } });
export const everyRow = ({ id = 'id' }: PrismaModel): object => ({ [id]: { notIn: [] } });
