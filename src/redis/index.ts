export { redisInvalidation, type RedisInvalidationOptions } from './redisInvalidation.js';
