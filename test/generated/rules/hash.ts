import { crc32 } from 'node:zlib';

const sortKeys = (_key, value) =>
  value && typeof value === 'object' && !Array.isArray(value)
    ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
    : value;

/** A number that looks random and is the same for equal values, whatever the order of their keys. */
export const hash = (...values) =>
  Math.imul(crc32(JSON.stringify(values, sortKeys)), 0x9e3779b1) >>> 12;
