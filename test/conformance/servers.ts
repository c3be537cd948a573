import { ApolloServer } from '@apollo/server';
import Fastify from 'fastify';
import { protectSchema } from 'fieldgate';
import { useAccess } from 'fieldgate/yoga';
import { graphql, parse, subscribe, versionInfo } from 'graphql';
import { compileQuery, isCompiledQuery } from 'graphql-jit';
import { createYoga } from 'graphql-yoga';
import mercurius from 'mercurius';
import { describe, onTestFinished } from 'vitest';
import { brief, buildTestSchema, createTestAccess } from '../fixtures/setup.js';

const protect = (schema, access, options) =>
  options ? protectSchema(schema, access, options) : schema;

/** Each takes a schema and gives `execute`, and `subscribe` if the server has its own. */
const SERVERS = {
  async Yoga(schema, access, options) {
    const plugins = options ? [useAccess(access, options)] : [];
    const yoga = createYoga({ schema, logging: false, plugins });
    const call = (method) => (query, contextValue, variableValues) => {
      const enveloped = yoga.getEnveloped(contextValue);
      const document = enveloped.parse(query);
      const errors = enveloped.validate(enveloped.schema, document);
      if (errors.length > 0) return { errors };
      const { schema } = enveloped;
      return enveloped[method]({ schema, document, contextValue, variableValues });
    };
    return { execute: call('execute'), subscribe: call('subscribe') };
  },

  async 'graphql-js'(source, access, options) {
    const schema = protect(source, access, options);
    return {
      execute: (source, contextValue, variableValues) =>
        graphql({ schema, source, contextValue, variableValues }),
      subscribe: (query, contextValue) =>
        subscribe({ schema, document: parse(query), contextValue }),
    };
  },

  async 'Apollo Server'(source, access, options) {
    const server = new ApolloServer({
      schema: protect(source, access, options),
      stopOnTerminationSignals: false,
      // A plugin that watches fields has Apollo wrap every resolver.
      plugins: [
        {
          requestDidStart: async () => ({
            executionDidStart: async () => ({ willResolveField() {} }),
          }),
        },
      ],
    });
    await server.start();
    onTestFinished(() => server.stop());
    return {
      execute: async (query, contextValue, variables) =>
        (await server.executeOperation({ query, variables }, { contextValue })).body.singleResult,
    };
  },

  async Mercurius(source, access, options) {
    const app = Fastify();
    await app.register(mercurius, { schema: protect(source, access, options) });
    onTestFinished(() => app.close());
    return { execute: (query, context, variables) => app.graphql(query, context, variables) };
  },

  async 'graphql-jit'(source, access, options) {
    const schema = protect(source, access, options);
    const compiled = new Map();
    const call = (method) => (query, context, variables) => {
      if (!compiled.has(query)) compiled.set(query, compileQuery(schema, parse(query)));
      const result = compiled.get(query);
      return isCompiledQuery(result) ? result[method](undefined, context, variables) : result;
    };
    return { execute: call('query'), subscribe: call('subscribe') };
  },
};

// With or without guards, Mercurius fails on graphql 17's variables and graphql-jit on its defaults.
const UNSUPPORTED = versionInfo.major >= 17 ? ['Mercurius', 'graphql-jit'] : [];
if (UNSUPPORTED.length > 0)
  process.stderr.write(`Skipping ${UNSUPPORTED.join(' and ')} on graphql 17.\n`);

/** Servers differ in the order of their errors. */
const sorted = (result) => ({ ...result, ...(result.errors && { errors: result.errors.sort() }) });

/** Runs the same tests on each server. `serve` takes what `setup` does, or `guard: false`. */
export function onEveryServer(tests, names = Object.keys(SERVERS)) {
  describe.each(names.filter((name) => !UNSUPPORTED.includes(name)))('on %s', (name) =>
    tests(async ({ sdl, resolvers, guard, ...options }) => {
      const { access, logs } = await createTestAccess(options);
      const schema = buildTestSchema(access, sdl, resolvers);
      const guardOptions = guard !== false && { account: ({ user }) => user, ...guard };
      const server = await SERVERS[name](schema, access, guardOptions);
      const runIn = async (context, query, variables) =>
        sorted(brief(await server.execute(query, context, variables)));
      const run = (query, user = null, variables) => runIn({ user }, query, variables);
      return { ...server, access, logs, run, runIn };
    }, name),
  );
}
