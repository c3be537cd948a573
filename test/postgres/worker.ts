import { postgresRoleStore } from 'fieldgate/postgres';
import pg from 'pg';
import { connect } from '../fixtures/rpc.js';
import { holding, setup } from '../fixtures/setup.js';

let server;

connect(process, {
  ready: () => true,
  async start(url, prefix) {
    const permissions = Object.fromEntries(Array.from({ length: 20 }, (_, n) => [`p${n}`, 'P']));
    const sdl = 'type Query { a: Int @permission(all: ["read"]) }';
    server = await setup({ sdl, permissions, roleStore: postgresRoleStore({ url, prefix }) });
  },
  run: (query, role) => server.run(query, holding(role)),
  change: (method, ...args) => server.access.roles[method](...args),
  dieBeforeCommit() {
    const { query } = pg.Client.prototype;
    pg.Client.prototype.query = function (text, ...rest) {
      if (text === 'commit') process.kill(process.pid, 'SIGKILL');
      return query.call(this, text, ...rest);
    };
  },
});
