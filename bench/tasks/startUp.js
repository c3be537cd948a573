import { makeExecutableSchema } from '@graphql-tools/schema';
import { accessTypeDefs, createAccess, protectSchema } from '../../dist/esm/index.js';

/** Building a schema with this many guarded fields, or guarding it. */
export default async function startUp({ step, fields }) {
  const names = Array.from({ length: 500 }, (_, n) => `permission ${n}`);
  const access = await createAccess({ permissions: Object.fromEntries(names.map((n) => [n, n])) });
  const types = Array.from({ length: fields / 10 }, (_, type) => {
    const own = Array.from(
      { length: 10 },
      (_, n) => `f${n}: Int @permission(all: ["${names[(type + n) % 500]}"])`,
    );
    return `type T${type} { ${own.join(' ')} }`;
  });
  const roots = types.map((_, type) => `t${type}: T${type}`);
  const typeDefs = [
    accessTypeDefs,
    `type Query @public { ${roots.join(' ')} } ${types.join('\n')}`,
  ];
  const build = () => makeExecutableSchema({ typeDefs });
  const schema = build();
  return {
    run: step === 'build' ? build : () => protectSchema(schema, access, { account: () => null }),
  };
}
