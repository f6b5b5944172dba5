import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { REPOSITORY } from './project.js';
import { clientOf, until } from './server.js';

export const CLI = join(REPOSITORY, 'dist/cli/main.js');

export function startNode(cwd, args, env) {
  const { PORT: _port, HOST: _host, NODE_TEST_CONTEXT: _context, ...inherited } = process.env;
  const child = spawn(process.execPath, args, { cwd, env: { ...inherited, ...env } });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  const ended = once(child, 'close').then(([code]) => ({ code, ...output }));
  return { child, output, ended };
}

export function runNode(cwd, args, env) {
  return startNode(cwd, args, env).ended;
}

export function run(cwd, args, env) {
  return runNode(cwd, [CLI, ...args], env);
}

/** A process that prints its URL, such as `graphfold serve`. It is ended with the test. */
export async function startServer(t, cwd, args, env) {
  const running = startNode(cwd, args, { PORT: '0', ...env });
  t.after(() => {
    running.child.kill('SIGTERM');
    return running.ended;
  });
  const [url] = await until(() => {
    if (running.child.exitCode !== null) throw new Error(running.output.stderr);
    return /http:\/\/\S+\/graphql/.exec(running.output.stdout);
  });
  return { ...running, ...clientOf(url) };
}
