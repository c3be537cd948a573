import type { PrismaModel } from './models.js';

// Prisma drops `{}` and `{ OR: [] }` from a list of conditions, so either can turn into its
// opposite. It keeps a test against an empty list wherever that stands, as `1=0` or `1=1`.

export const noRow = ({ id = 'id' }: PrismaModel): object => ({ [id]: { in: [] } });
export const everyRow = ({ id = 'id' }: PrismaModel): object => ({ [id]: { notIn: [] } });
