export { type ResponseCacheOptions, responseCacheOptions } from './responseCacheOptions.js';
export { useAccess, type UseAccessOptions } from './useAccess.js';
