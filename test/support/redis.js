import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { redis } from 'graphfold/redis';
import { Redis } from 'ioredis';
import { makeProject } from './project.js';
import { until } from './server.js';

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

export const sha256 = (text) => createHash('sha256').update(text).digest('hex');

/** `restart` starts a killed server again, on the same port and files. */
export async function startRedis(t, port, flags = [], folder = makeProject()) {
  const child = spawn(
    'redis-server',
    ['--port', String(port), '--bind', '127.0.0.1', '--save', '', ...flags],
    {
      cwd: folder,
    },
  );
  t.after(() => child.kill('SIGKILL'));
  await once(child, 'spawn');
  let log = '';
  child.stdout.on('data', (text) => (log += text));
  await until(() => log.includes('Server initialized'));
  const client = new Redis(port, '127.0.0.1', { enableReadyCheck: false }).on('error', () => {});
  t.after(() => client.disconnect());
  await client.info();
  return {
    url: `redis://127.0.0.1:${port}`,
    port,
    folder,
    client,
    listeners: (channel, count) =>
      until(async () => (await client.pubsub('NUMSUB', channel))[1] === count, `${count} on ${channel}`),
    /** A figure of INFO, such as `errorstat_BUSY`. */
    count: async (name) =>
      Number(new RegExp(`^${name}:\\D*(\\d+)`, 'm').exec(await client.info('all'))?.[1] ?? 0),
    freeze: () => child.kill('SIGSTOP'),
    thaw: () => child.kill('SIGCONT'),
    kill: () => (client.disconnect(), child.kill('SIGKILL'), once(child, 'exit')),
    restart: (more = []) => startRedis(t, port, [...flags, ...more], folder),
  };
}

export async function startClusterNode(t) {
  const flags = [
    '--cluster-enabled',
    'yes',
    '--cluster-node-timeout',
    '1500',
    '--repl-diskless-sync-delay',
    '0',
  ];
  const busPort = await freePort();
  const node = await startRedis(t, await freePort(), [...flags, '--cluster-port', String(busPort)]);
  return { ...node, busPort, id: await node.client.cluster('MYID') };
}

/** Waits until each node has a link to every other, and serves keys. */
export async function clusterIsWhole(nodes) {
  for (const { client } of nodes) {
    await until(async () => {
      const peers = (await client.cluster('NODES')).trim().split('\n');
      const linked = peers.filter((line) => !/fail|handshake|disconnected/.test(line));
      return linked.length === nodes.length && /cluster_state:ok/.test(await client.cluster('INFO'));
    });
  }
}

/** Three nodes, each with a third of the slots. */
export async function startCluster(t) {
  const nodes = [];
  for (const [first, last] of [
    [0, 5460],
    [5461, 10922],
    [10923, 16383],
  ]) {
    const node = await startClusterNode(t);
    await node.client.cluster('SET-CONFIG-EPOCH', nodes.length + 1);
    await node.client.cluster('ADDSLOTSRANGE', first, last);
    for (const other of nodes) await node.client.cluster('MEET', '127.0.0.1', other.port, other.busPort);
    nodes.push(node);
  }
  await clusterIsWhole(nodes);
  return nodes;
}

/** A replica's backend, with the messages of what it reported. `hear` collects a topic's events. */
export function connect(t, url, options) {
  const errors = [];
  const backend = redis(url, { onError: (error) => errors.push(error.message), ...options });
  t.after(backend.close);
  const hear = (topic) => {
    const events = [];
    backend.transport.listen(topic, (payload) => events.push(payload));
    return events;
  };
  return { ...backend, errors, hear, publish: (topic, payload) => backend.transport.publish(topic, payload) };
}

export const succeeds = (promise) =>
  promise.then(
    () => true,
    () => false,
  );
