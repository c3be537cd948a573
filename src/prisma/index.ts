export type { PrismaModel, PrismaModels } from './models.js';
export { type PrismaWhere, toPrisma } from './toPrisma.js';
