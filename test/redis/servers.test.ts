import { Cluster, Redis } from 'ioredis';
import { describe, expect, it, onTestFinished } from 'vitest';
import { freePort } from '../fixtures/freePort.js';
import { hasRedis, startEndpoint, startRedis } from '../fixtures/redis.js';
import { table } from '../fixtures/setup.js';
import { eventually, KEY, startEngine } from './startEngine.js';

const NO_INFO = ['--rename-command', 'INFO', ''];
const DENIED_INFO = ['--user', 'default', 'on', 'nopass', '~*', '+@all', '-info'];
const WRITABLE = ['--replica-read-only', 'no'];

const openDoc = () => table([{ id: 1, open: true }]);
const shut = (docs, by) => ((docs.rows[0].open = false), by.access.invalidate(['Doc:1']));
const logged = ({ logs }, text) => eventually(() => expect(logs.join('\n')).toContain(text));
const replies = (redis, command, text) =>
  eventually(async () => expect(String(await redis.command(...command))).toContain(text));

function own(client) {
  onTestFinished(() => client.disconnect());
  return { client };
}

async function startReplicated(args = []) {
  const primary = await startRedis('--repl-diskless-sync-delay', 0, ...args);
  const replica = await startRedis('--replicaof', '127.0.0.1', primary.port, ...args);
  await replies(replica, ['ROLE'], 'connected');
  // The primary takes a replica for online only at its first acknowledgement.
  await primary.command('SET', 'mark', 'arrived');
  await replies(replica, ['GET', 'mark'], 'arrived');
  return { primary, replica };
}

async function expectSharing(docs, reader, writer) {
  await reader.isCaching();
  await shut(docs, writer);
  expect(await reader.may()).toBe(false);
}

describe.skipIf(!hasRedis)('a replica', () => {
  const KINDS = [
    ['an ordinary server', []],
    ['a server without INFO', NO_INFO],
    ['a user who is denied INFO', DENIED_INFO],
    ['a writable replica', WRITABLE],
  ];

  it.each(KINDS)('is never trusted, with %s', async (_what, args) => {
    const { primary, replica } = await startReplicated(args);
    const docs = openDoc();
    await (await startEngine(docs, { url: primary.url })).isCaching();
    await replies(replica, ['XLEN', KEY], '1');
    const reader = await startEngine(docs, { url: replica.url });
    expect(await reader.may()).toBe(true);
    docs.rows[0].open = false;
    expect(await reader.may()).toBe(false);
    await logged(reader, 'The server is a replica');
    await expect(shut(docs, reader)).rejects.toThrow('could not be published');
  });

  it.each([
    ...KINDS.map(([what, args]) => [what, args, (url) => ({ url })]),
    [
      'a client that has reconnectOnError',
      [],
      (url) =>
        own(new Redis(url, { reconnectOnError: (error) => /^READONLY/.test(error.message) })),
    ],
  ])('is left for the new primary after FAILOVER, with %s', async (_what, args, connect) => {
    const { primary, replica } = await startReplicated(args);
    const endpoint = await startEndpoint(primary);
    const docs = openDoc();
    const reader = await startEngine(docs, connect(endpoint.url));
    const writer = await startEngine(docs, connect(endpoint.url));
    await reader.isCaching();
    await writer.isCaching();
    await primary.command('FAILOVER');
    await replies(primary, ['ROLE'], 'connected');
    endpoint.moveTo(replica);

    await expect(shut(docs, writer)).rejects.toThrow('The server is a replica');
    expect(await reader.may()).toBe(false);
    await logged(reader, 'The server is a replica');
    await replies(replica, ['XRANGE', KEY, '-', '+'], 'Doc:1');
    await reader.isCaching();
    await writer.isCaching();
    docs.rows[0].open = true;
    await writer.access.invalidate(['Doc:1']);
    expect(await reader.may()).toBe(true);
  });

  it('that is cut off and answers nothing is left too', async () => {
    const old = await startRedis('--replica-serve-stale-data', 'no');
    const [next, endpoint] = [await startRedis(), await startEndpoint(old)];
    const docs = openDoc();
    const reader = await startEngine(docs, { url: endpoint.url });
    await reader.isCaching();
    await next.command('CONFIG', 'SET', 'repl-diskless-sync-delay', 3600);
    await old.command('REPLICAOF', '127.0.0.1', next.port);
    endpoint.moveTo(next);
    await reader.may();
    await expectSharing(docs, reader, await startEngine(docs, { url: next.url }));
  });

  it('that lost an entry and was promoted again costs a reader its cache', async () => {
    const { primary, replica } = await startReplicated();
    const docs = openDoc();
    const reader = await startEngine(docs, { url: primary.url });
    await reader.isCaching();
    await replies(replica, ['XLEN', KEY], '1');
    await replica.command('REPLICAOF', 'NO', 'ONE');
    await replica.command('CONFIG', 'SET', 'repl-diskless-sync-delay', 0);
    await shut(docs, await startEngine(docs, { url: primary.url }));
    await primary.command('REPLICAOF', '127.0.0.1', replica.port);
    await replies(primary, ['ROLE'], 'connected');
    await primary.command('REPLICAOF', 'NO', 'ONE');
    expect(await reader.may()).toBe(false);
  });
});

describe.skipIf(!hasRedis)('a restricted server', () => {
  async function asUser(redis, rules) {
    await redis.command('ACL', 'SETUSER', 'app', 'on', '>hunter2', ...rules.split(' '));
    return { url: redis.url.replace('//', '//app:hunter2@') };
  }

  it('needs only the commands that the docs list', async () => {
    const options = await asUser(
      await startRedis(),
      `~${KEY} +eval +xadd +xlen +xrange +xrevrange`,
    );
    const docs = openDoc();
    const reader = await startEngine(docs, options);
    await expectSharing(docs, reader, await startEngine(docs, options));
    expect(reader.logs).toEqual([]);
  });

  it.each([
    '~* +@read +@write +@connection',
    '~* +@all -xrange',
    '~* +@all -xadd -info',
    '~other:* +@all',
  ])('is explained once to a user with %s', async (rules) => {
    const engine = await startEngine(openDoc(), await asUser(await startRedis(), rules));
    expect([await engine.may(), await engine.may()]).toEqual([true, true]);
    expect(engine.logs).toEqual([expect.stringContaining('Fieldgate needs EVAL, XADD')]);
  });

  it('takes invalidations from a user who may run no script', async () => {
    const [redis, docs] = [await startRedis(), openDoc()];
    const writer = await startEngine(docs, await asUser(redis, '~* +@read +@write +@connection'));
    await expectSharing(docs, await startEngine(docs, { url: redis.url }), writer);
  });

  it('works without INFO, and tells a client of the application how to', async () => {
    const [{ url }, docs] = [await startRedis(...NO_INFO), openDoc()];
    await expectSharing(docs, await startEngine(docs, { url }), await startEngine(docs, { url }));
    await logged(await startEngine(docs, own(new Redis(url))), 'enableReadyCheck: false');
  });

  it.each([[[]], [['--rename-command', 'AUTH', '', '--rename-command', 'HELLO', '']]])(
    'refuses a sign-in, and the password stays out of the log, with %j',
    async (args) => {
      const { url } = await startRedis(...args);
      const engine = await startEngine(openDoc(), { url: url.replace('//', '//app:hunter2@') });
      await logged(engine, 'refused the sign-in');
      expect(engine.logs.join()).not.toContain('hunter2');
    },
  );

  it('names a key that is in the way', async () => {
    const redis = await startRedis();
    await redis.command('SET', KEY, 'text');
    await logged(await startEngine(openDoc(), { url: redis.url }), 'is not a stream');
  });
});

it.skipIf(!hasRedis)("a Cluster needs a Cluster client, and a node's URL says so", async () => {
  const startNode = async () => {
    const bus = await freePort();
    return { bus, ...(await startRedis('--cluster-enabled', 'yes', '--cluster-port', bus)) };
  };
  const [owner, other] = [await startNode(), await startNode()];
  await owner.command('CLUSTER', 'ADDSLOTSRANGE', 0, 16383);
  await other.command('CLUSTER', 'MEET', '127.0.0.1', owner.port, owner.bus);
  for (const node of [owner, other]) await replies(node, ['CLUSTER', 'INFO'], 'cluster_state:ok');

  const docs = openDoc();
  await logged(await startEngine(docs, { url: other.url }), 'one node of a Redis Cluster');
  const nodes = [{ host: '127.0.0.1', port: other.port }];
  const client = new Cluster(nodes, { scaleReads: 'all', enableAutoPipelining: true });
  const reader = await startEngine(docs, own(client));
  await expectSharing(docs, reader, await startEngine(docs, { url: owner.url }));
});
