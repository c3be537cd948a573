import assert from 'node:assert/strict';
import { execute, graphqlSync, parse } from 'graphql';
import { accessTypeDefs, createAccess, protectSchema } from '../../dist/esm/index.js';
import { schemaOf } from '../contenders/unguarded.js';
import { createWorld, FIELDS, permissionOf, QUERY, sdl } from '../workloads.js';

/** The small workload with no server around it, for a caller of another role each time. */
export default async function policySize({ permissions, roles }) {
  const others = Array.from({ length: permissions - FIELDS.length }, (_, n) => `other ${n}`);
  const needed = FIELDS.map(permissionOf);
  const access = await createAccess({
    permissions: Object.fromEntries([...others, ...needed].map((name) => [name, name])),
    roles: Array.from({ length: roles }, (_, role) => ({
      id: `role ${role}`,
      permissions: [...others.filter((_name, n) => n % 2 === 0 || n === role * 2 + 1), ...needed],
    })),
  });
  const onField = (field) => `@permission(all: ["${permissionOf(field)}"])`;
  const typeDefs = [accessTypeDefs, sdl({ onRoot: '@public', onField })];
  const users = Array.from({ length: roles }, (_, role) => ({ id: role, roles: [`role ${role}`] }));
  let turn = 0;
  const schema = protectSchema(schemaOf(createWorld({ rows: 1 }), typeDefs), access, {
    account: () => users[turn++ % roles],
  });
  assert.equal(graphqlSync({ schema, source: QUERY }).errors, undefined);
  const document = parse(QUERY);
  return { run: () => execute({ schema, document }) };
}
