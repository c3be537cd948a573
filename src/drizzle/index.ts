export { type DrizzleEntity, drizzleEntity, type DrizzleEntityOptions } from './drizzleEntity.js';
export { toDrizzle } from './toDrizzle.js';
