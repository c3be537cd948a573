import { useResponseCache } from '@graphql-yoga/plugin-response-cache';
import { createAccess, protectSchema } from 'fieldgate';
import { responseCacheOptions, useAccess } from 'fieldgate/yoga';
import { execute, parse, subscribe } from 'graphql';
import { createYoga } from 'graphql-yoga';
import { mapValues } from '../filters/tables.js';
import { buildTestSchema } from '../../fixtures/setup.js';
import { source } from '../../fixtures/source.js';
import { ME, PERMISSIONS } from './policy.js';
import { DELETED, ENTITIES, hasBin, idsToAsk, NAMES, propertiesOf } from './world.js';

export const GUARDS = [{}, { hideDenied: true }, { mode: 'reject' }];

/** A move needs `edit` on the row, and `share` on where it goes. */
export const MOVES = [
  { entity: 'Task', key: 'projectId', to: 'Project' },
  { entity: 'Task', key: 'clientId', to: 'Org' },
  { entity: 'Project', key: 'orgId', to: 'Org' },
  { entity: 'Project', key: 'parentId', to: 'Project' },
];

function sdlOf(rules) {
  function directive(entity, place) {
    const { where, ...lists } = rules[entity][place];
    if (where) return `@customAccess(check: "${place}${entity}", entity: "${entity}")`;
    const args = Object.entries(lists).map(([key, names]) => `${key}: ${JSON.stringify(names)}`);
    return `@permission(${args}, entity: "${entity}")`;
  }
  const types = NAMES.map(
    (entity) => `
      type ${entity} ${directive(entity, 'type')} {
        id: ID!
        note: Boolean ${directive(entity, 'note')} @omitDenied
        canEdit: Boolean! @can(field: "Mutation.edit${entity}")
      }
      extend type Query {
        all${entity}: [${entity}!]! @public @omitDenied
        page${entity}: [${entity}!]! @public
      }
      extend type Mutation { edit${entity}(id: ID!): Boolean ${directive(entity, 'edit')} }`,
  );
  const moves = MOVES.map(
    ({ entity, key, to }) => `${key}(id: ID!, to: ID!): Boolean
      @permission(all: ["edit"], entity: "${entity}")
      @permission(all: ["share"], entity: "${to}", idArg: "to")
      @invalidates(entity: "${entity}")`,
  );
  return `
    type Query {
      filtered(coordinate: String!): [ID!]! @public
      holding(name: String!, entity: String!): [ID!]! @public
      checked(name: String!, entity: String!, row: ID!): Boolean @customAccess(check: "holds") @omitDenied
      siteWide: Boolean @permission(all: ["view"]) @omitDenied
    }
    type Mutation { ${moves.join('\n')} }
    type Subscription { changed: [Task!]! @omitDenied }
    ${types.join('\n')}`;
}

/** `roles` in code cannot be switched off, and stored ones can. */
function storeOf(given) {
  const filled = (role) => ({ label: role.id, translations: {}, weight: 0, extra: {}, ...role });
  let stored = { roles: structuredClone(given).map(filled), everHeld: PERMISSIONS };
  const read = async () => stored;
  const change = async (edit) => (stored = { ...stored, roles: edit(stored) });
  return { kind: 'yaml', open: async () => ({ read, change, close: async () => {} }) };
}

function accessOptions({ world, roles, rules, tables }, counts) {
  const bind = (where, id) => JSON.parse(JSON.stringify(where).replaceAll(ME, id));
  const conditions = NAMES.flatMap((entity) =>
    Object.entries(rules[entity])
      .filter(([, { where }]) => where)
      .map(([place, { where }]) => [
        place + entity,
        { where: ({ account }) => bind(where, account.id), maxAge: 300 },
      ]),
  );
  return {
    permissions: Object.fromEntries(PERMISSIONS.map((name) => [name, name])),
    roleStore: storeOf(roles),
    allowExtraPermissions: true,
    entities: mapValues(ENTITIES, ({ relations, ...rest }, entity) => ({
      ...rest,
      ...(world.ways[entity] && { in: world.ways[entity] }),
      ...(hasBin(world, entity) && { exists: { ownerId: { not: DELETED.ownerId } } }),
      load: tables.loaderOf(entity, 'id'),
      ...(world.kinds[entity] === 'integer' && { parseId: Number }),
      maxAge: 300,
      properties: propertiesOf(world, entity),
      relations: mapValues(relations, (link) =>
        link.key ? link : { ...link, load: tables.loaderOf(link.entity, link.foreignKey) },
      ),
    })),
    checks: {
      ...Object.fromEntries(conditions),
      holds: ({ holds, args }) => (counts.checks++, holds(args.name, args.entity, args.row)),
    },
  };
}

function resolversOf(access, { world, tables }, app, events) {
  const Query = {
    async filtered(_, { coordinate }, context, info) {
      const scope = await access.scope(context, info);
      return (await tables.filtered(await scope.filter(coordinate))).map(({ id }) => String(id));
    },
    async holding(_, { name, entity }, context, info) {
      const scope = await access.scope(context, info);
      const ids = idsToAsk(world, entity);
      const answers = await Promise.all(ids.map((id) => scope.holds(name, entity, id)));
      return ids.filter((_id, index) => answers[index]);
    },
    checked: () => true,
    siteWide: () => true,
  };
  const Mutation = Object.fromEntries(
    MOVES.map(({ key }) => [key, () => app.onMove().then(() => true)]),
  );
  const resolvers = { Query, Mutation, Subscription: { changed: { subscribe: events.subscribe } } };
  for (const entity of NAMES) {
    resolvers[entity] = { id: ({ id }) => String(id), note: () => true };
    Mutation[`edit${entity}`] = () => true;
    Query[`all${entity}`] = () => idsToAsk(world, entity).map((id) => ({ id }));
    Query[`page${entity}`] = async (_, __, context, info) => {
      const scope = await access.scope(context, info);
      return scope.prime(entity, await tables.filtered(await scope.filter(entity)));
    };
  }
  return resolvers;
}

/** One engine behind two servers: graphql-js, and Yoga with a response cache and the options `guard`. */
export async function startApplication(given) {
  const [logs, events, counts] = [[], source(), { checks: 0, executions: 0 }];
  const logger = {
    warn() {},
    error: (message, cause) => logs.push(`${message} ${cause?.message}`),
  };
  const access = await createAccess({ ...accessOptions(given, counts), logger });
  const app = { access, logs, counts };
  const unguarded = buildTestSchema(
    access,
    sdlOf(given.rules),
    resolversOf(access, given, app, events),
  );

  // Requests come one at a time.
  let caller = null;
  const account = () => caller;
  const schema = protectSchema(unguarded, access, { account });
  const cache = useResponseCache(responseCacheOptions(access, { account }));
  const counter = { onExecute: () => void counts.executions++ };
  /** A function that sends a request to a new Yoga. */
  app.onYoga = (guard, ...others) => {
    const plugins = [useAccess(access, { account, ...guard }), ...others];
    const yoga = createYoga({ schema: unguarded, logging: false, plugins });
    return async (query, user) => {
      caller = user;
      const headers = { 'content-type': 'application/json' };
      const init = { method: 'POST', headers, body: JSON.stringify({ query }) };
      return (await yoga.fetch('http://localhost/graphql', init)).json();
    };
  };
  const documents = {};

  app.servers = {
    async 'graphql-js'(query, user) {
      caller = user;
      return execute({ schema, document: (documents[query] ??= parse(query)), contextValue: {} });
    },
    Yoga: app.onYoga(given.guard, cache, counter),
  };

  const document = parse('subscription { changed { id note canEdit } }');
  const stream = await subscribe({ schema, document, contextValue: {} });
  /** The next event of one subscription, whose account is now `user`. */
  app.nextEvent = async (user) => {
    caller = user;
    events.emit({ changed: idsToAsk(given.world, 'Task').map((id) => ({ id })) });
    return (await stream.next()).value;
  };
  app.close = () => stream.return();
  return app;
}
