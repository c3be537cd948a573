import assert from 'node:assert/strict';
import { cachingEngine } from '../cachingEngine.js';

/** Invalidating one tag, with this many decisions in the cache. */
export default async function invalidate({ decisions }) {
  const { access, decide } = await cachingEngine();
  for (let id = 0; id < decisions; id++) await decide({ id: 'me', roles: [] }, id);
  assert.equal(access.stats().size, decisions);
  let turn = 0;
  return { run: () => access.invalidate([`Row:${turn++ % 10_000}`]) };
}
