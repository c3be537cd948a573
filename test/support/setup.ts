import { makeExecutableSchema } from '@graphql-tools/schema';
import { accessTypeDefs, createAccess, permissionsField, protectSchema } from 'fieldgate';
import { useAccess } from 'fieldgate/yoga';
import { execute, parse, validate } from 'graphql';
import { createYoga } from 'graphql-yoga';

/** Each of these is defined, and granted by a role of the same name. */
const PERMISSIONS = ['read', 'write', 'secret', 'administer permissions'];

/** A signed-in user who holds just these of the permissions above. */
export const holding = (...roles) => ({ id: 'u1', roles });
export const user = (id, ...roles) => ({ id, roles });
export const admin = { id: 'root', roles: ['admin'] };

/** An engine with the permissions above, and what it logs. */
export async function createTestAccess({ roles = [], permissions = {}, ...options } = {}) {
  const logs = [];
  const access = await createAccess({
    permissions: { ...Object.fromEntries(PERMISSIONS.map((name) => [name, name])), ...permissions },
    roles: [
      ...PERMISSIONS.map((name) => ({ id: name, permissions: [name] })),
      { id: 'admin', isAdmin: true },
      ...roles,
    ],
    logger: {
      warn: (message) => logs.push(message),
      error: (message, cause) => logs.push(`${message} ${cause?.message}`),
    },
    ...options,
  });
  return { access, logs };
}

export function buildTestSchema(access, sdl, resolvers = {}) {
  const own = permissionsField(access);
  return makeExecutableSchema({
    typeDefs: [accessTypeDefs, own.typeDefs, sdl],
    resolvers: [own.resolvers, resolvers],
  });
}

/** A result as plain JSON, each error as its code (or message) and path. */
export function brief(result) {
  const { data, errors } = JSON.parse(JSON.stringify(result));
  const describe = ({ extensions, message, path }) =>
    [extensions?.code ?? message, path?.join('.')].filter(Boolean).join(' ');
  return { ...(data !== undefined && { data }), ...(errors && { errors: errors.map(describe) }) };
}

/** A guarded schema on plain graphql-js. Other keys are options of `createAccess`. */
export async function setup({ sdl, resolvers, guard, rootValue, ...options }) {
  const { access, logs } = await createTestAccess(options);
  const unguarded = buildTestSchema(access, sdl, resolvers);
  const schema = protectSchema(unguarded, access, { account: ({ user }) => user, ...guard });
  /** Synchronous if the operation is. */
  const raw = (query, user = null, variableValues, context = {}) => {
    const document = parse(query);
    const [invalid] = validate(schema, document);
    if (invalid) throw invalid;
    const contextValue = { user, ...context };
    return execute({ schema, document, rootValue, variableValues, contextValue });
  };
  const run = async (...args) => brief(await raw(...args));
  return { access, logs, schema, unguarded, raw, run };
}

export const userHeader = (user) => (user ? { 'x-user': JSON.stringify(user) } : {});
export const userOf = (request) => JSON.parse(request.headers.get('x-user') ?? 'null');

/** The same on Yoga. `yoga` holds its options, given the plugin and the engine. */
export async function setupYoga({ sdl, resolvers, guard, yoga: configure, ...options }) {
  const { access, logs } = await createTestAccess(options);
  const schema = buildTestSchema(access, sdl, resolvers);
  const plugin = useAccess(access, { account: ({ user }) => user, ...guard });
  const yoga = createYoga({
    schema,
    logging: false,
    context: ({ request }) => (request ? { user: userOf(request) } : {}),
    plugins: [plugin],
    ...configure?.(plugin, access, schema),
  });
  const post = (body, user = null, headers = {}) =>
    yoga.fetch('http://localhost/graphql', {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...userHeader(user), ...headers },
      body: JSON.stringify(body),
    });
  const raw = async (query, user, variables, headers) =>
    (await post({ query, variables }, user, headers)).json();
  const run = async (...args) => brief(await raw(...args));
  return { access, logs, schema, yoga, post, raw, run };
}

/** Rows in memory behind a loader that records its batches and returns copies, as a database does. */
export function table(rows, options = {}) {
  const batches = [];
  const load = async (ids) => {
    batches.push(ids);
    return rows.filter(({ id }) => ids.includes(String(id))).map((row) => ({ ...row }));
  };
  return { rows, batches, entity: { load, maxAge: 300, ...options } };
}

/** A promise and the function that resolves it. */
export function signal() {
  let fire;
  const fired = new Promise((resolve) => (fire = resolve));
  return { fire, fired };
}
