export { type PrismaModel, type PrismaModels, type PrismaWhere, toPrisma } from './toPrisma.js';
