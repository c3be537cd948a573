import { GraphQLError } from 'graphql';
import type { Plugin } from 'graphql-yoga';
import type { TrackerAccess } from './createTrackerAccess.js';
import type { Database } from './openDatabase.js';
import { userOf } from './tokens.js';

const STATUS = new Map<unknown, number>([
  ['UNAUTHENTICATED', 401],
  ['FORBIDDEN', 403],
]);

/** `GET /tasks/<id>/notes`. It is no GraphQL operation, so it asks the schema's rules itself. */
export function notesRoute(db: Database, access: TrackerAccess): Plugin {
  async function respond(request: Request, id: string): Promise<Response> {
    try {
      const scope = await access.scopeFor(await userOf(request, db));
      // The rule on the type `Task` counts too.
      await scope.assert('Task.notes', {}, id);
      return Response.json({ notes: (await scope.load('Task', id))?.notes ?? null });
    } catch (error) {
      const status = error instanceof GraphQLError && STATUS.get(error.extensions.code);
      if (status) return Response.json({ error: error.message }, { status });
      console.error(error);
      return Response.json({ error: 'Unexpected error.' }, { status: 500 });
    }
  }

  return {
    async onRequest({ request, url, endResponse }) {
      const id = /^\/tasks\/(\d+)\/notes$/.exec(url.pathname)?.[1];
      if (id && request.method === 'GET') endResponse(await respond(request, id));
    },
  };
}
