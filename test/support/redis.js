import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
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

export async function startRedis(t, port) {
  const child = spawn('redis-server', ['--port', String(port), '--bind', '127.0.0.1', '--save', ''], {
    cwd: makeProject(),
  });
  await once(child, 'spawn');
  let log = '';
  child.stdout.on('data', (text) => (log += text));
  await until(() => log.includes('Ready to accept'));
  const client = new Redis(port, '127.0.0.1');
  const kill = () => (client.disconnect(), child.kill('SIGKILL'));
  t.after(kill);
  const listeners = (channel, count) =>
    until(async () => (await client.pubsub('NUMSUB', channel))[1] === count, `${count} on ${channel}`);
  return { url: `redis://127.0.0.1:${port}`, client, listeners, kill: () => (kill(), once(child, 'exit')) };
}
