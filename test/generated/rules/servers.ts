import { protectSchema } from 'fieldgate';
import { useAccess } from 'fieldgate/yoga';
import { execute, parse } from 'graphql';
import { createYoga } from 'graphql-yoga';
import { userHeader, userOf } from '../../fixtures/setup.js';

/** Each server is a function from a caller and an operation to the response and the resolver calls. */
export function onGraphqlJs({ access, unguarded, options, calls }) {
  const schema = protectSchema(unguarded, access, options);
  return async (user, { query, variables: variableValues }) => {
    const document = parse(query);
    const result = await execute({ schema, document, variableValues, contextValue: { user } });
    return { ...JSON.parse(JSON.stringify(result)), calls: await drain(calls) };
  };
}

export function onYoga({ access, unguarded, options, calls }, mode) {
  const yoga = createYoga({
    schema: unguarded,
    logging: false,
    context: ({ request }) => ({ user: userOf(request) }),
    plugins: [useAccess(access, { ...options, ...mode })],
  });
  return async (user, operation) => {
    const response = await yoga.fetch('http://localhost/graphql', {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...userHeader(user) },
      body: JSON.stringify(operation),
    });
    return { ...(await response.json()), calls: await drain(calls) };
  };
}

/** Work below a null can go on after the response, and belongs to the operation that began it. */
async function drain(calls) {
  await new Promise((resolve) => setImmediate(resolve));
  return calls.splice(0);
}
