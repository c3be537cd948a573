import { randomUUID } from 'node:crypto';
import { cachingEngine } from '../cachingEngine.js';

/** Each run is a new user with their own mix of roles, a new entity and a new invalidated tag. */
export default async function memory() {
  const { access, roles, decide } = await cachingEngine();
  let turn = 0;
  return {
    async run() {
      turn++;
      const held = roles.filter((_role, bit) => (turn >> bit) & 1).map(({ id }) => id);
      await decide({ id: randomUUID(), roles: held }, randomUUID());
      await access.invalidate([`Row:${randomUUID()}`]);
    },
  };
}
