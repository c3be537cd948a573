import { once } from 'node:events';
import { createServer } from 'node:http';
import { createClient } from 'graphql-ws';
import { useServer } from 'graphql-ws/use/ws';
import { onTestFinished } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';

async function* eventsOf(response) {
  let text = '';
  for await (const chunk of response.body) {
    text += Buffer.from(chunk);
    for (let end; (end = text.indexOf('\n\n')) >= 0; text = text.slice(end + 2)) {
      const data = /^data: (.+)$/m.exec(text.slice(0, end))?.[1];
      if (data) yield JSON.parse(data);
    }
  }
}

/** Each sends an operation to a Yoga server as a user, and gives the stream of its results. */
export const TRANSPORTS = {
  SSE: async ({ post }, query, user) =>
    eventsOf(await post({ query }, user, { accept: 'text/event-stream' })),

  async 'graphql-ws'({ yoga }, query, user) {
    const server = createServer(yoga).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const sockets = useServer(
      {
        execute: (args) => args.rootValue.execute(args),
        subscribe: (args) => args.rootValue.subscribe(args),
        async onSubscribe({ connectionParams }, _id, params) {
          const enveloped = yoga.getEnveloped({ ...connectionParams, params });
          const { schema, parse, validate, contextFactory } = enveloped;
          const args = {
            schema,
            document: parse(params.query),
            contextValue: await contextFactory(),
          };
          const errors = validate(schema, args.document);
          return errors.length > 0 ? errors : { ...args, rootValue: enveloped };
        },
      },
      new WebSocketServer({ server }),
    );
    const url = `ws://127.0.0.1:${server.address().port}`;
    const client = createClient({ url, webSocketImpl: WebSocket, connectionParams: { user } });
    onTestFinished(async () => {
      await client.dispose();
      await sockets.dispose();
      server.close();
    });
    return client.iterate({ query });
  },
};
