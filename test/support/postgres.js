import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

// Debian keeps the server's programs off PATH.
const DEBIAN = '/usr/lib/postgresql';
const programOf = (name) =>
  existsSync(DEBIAN) ? join(DEBIAN, String(Math.max(...readdirSync(DEBIAN).map(Number))), 'bin', name) : name;

/** PostgreSQL refuses to run as root. */
function account() {
  if (process.getuid?.() !== 0) return {};
  const [uid, gid] = ['-u', '-g'].map((flag) => Number(execFileSync('id', [flag, 'postgres'])));
  return { uid, gid };
}

/** A server of its own on loopback, in a folder that `remove` deletes. `start` brings it back after `stop`. */
export async function startPostgres(settings = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'graphfold-postgres-'));
  const as = { ...account(), cwd: folder };
  if (as.uid) chownSync(folder, as.uid, as.gid);
  const setUp = '-D data -U postgres -A trust -E UTF8 --locale=C --no-sync'.split(' ');
  execFileSync(programOf('initdb'), setUp, as);
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');

  const all = { port, listen_addresses: '127.0.0.1', unix_socket_directories: '', fsync: 'off', ...settings };
  const flags = Object.entries(all).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
  let child;
  const start = () =>
    new Promise((resolve, reject) => {
      child = spawn(programOf('postgres'), ['-D', 'data', ...flags], {
        ...as,
        stdio: ['ignore', 'ignore', 'pipe'],
      });
      child.stderr.on('data', (text) => String(text).includes('ready to accept connections') && resolve());
      child.on('error', reject).on('exit', () => reject(new Error('PostgreSQL did not start.')));
    });
  const stop = async (signal = 'SIGQUIT') => child.kill(signal) && (await once(child, 'exit'));
  const remove = async () => {
    await stop();
    rmSync(folder, { recursive: true, force: true });
  };
  await start();
  return { url: `postgres://postgres@127.0.0.1:${port}`, port, start, stop, remove };
}
