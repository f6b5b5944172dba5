// Follows docs/tutorial.md in a temporary folder, and checks that it ends with examples/notes.
// Usage: node scripts/tutorial/follow.js <tarball> [--update]
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { parseArgs } from 'node:util';
import { assertIsExample, updateExample } from './example.js';
import { isAsPrinted, stepsOf } from './steps.js';
import { Terminal } from './terminal.js';

const { values, positionals } = parseArgs({
  options: { update: { type: 'boolean' } },
  allowPositionals: true,
});
const [tarball = assert.fail('Give the path of the tarball.')] = positionals;

const probe = createServer().listen(0, '127.0.0.1');
await once(probe, 'listening');
const { port } = probe.address();
await once(probe.close(), 'close');
const onFreePort = (text) => text.replaceAll('127.0.0.1:4000', `127.0.0.1:${port}`);

const work = mkdtempSync(join(tmpdir(), 'graphfold-tutorial-'));
const project = join(work, 'notes');
mkdirSync(project);
copyFileSync(tarball, join(project, basename(tarball)));
writeFileSync(join(work, 'gitconfig'), '[user]\nname = Reader\nemail = reader@example.com\n');

// The real environment would win over the reader's .env.
const { DATABASE_URL: _url, JWT_SECRET: _secret, NODE_ENV: _mode, HOST: _host, ...inherited } = process.env;
const env = {
  ...inherited,
  PORT: String(port),
  GIT_CONFIG_GLOBAL: join(work, 'gitconfig'),
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_update_notifier: 'false',
};
const first = new Terminal(project, env);
let second;

process.on('exit', () => {
  for (const terminal of [first, second]) terminal?.signal('SIGKILL');
  rmSync(work, { recursive: true, force: true, maxRetries: 5 });
});
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

const printed = (terminal, expected, patienceMs) =>
  terminal.until((output) => isAsPrinted(output, onFreePort(expected)), `this:\n${expected}`, patienceMs);

const actions = {
  write({ name, text }) {
    second?.clear();
    mkdirSync(dirname(join(project, name)), { recursive: true });
    writeFileSync(join(project, name), text);
  },
  async run({ text, prints }) {
    if (/^docker /m.test(text)) return console.log('  Not run, since it needs a Docker engine.');
    await first.run(onFreePort(text));
    // A stream in the background prints after the command has ended.
    if (prints) await printed(first, prints, 30_000);
  },
  async serve({ text, prints }) {
    second = new Terminal(project, env);
    second.type(text);
    await printed(second, prints);
  },
  reload: () => second.until((output) => output.endsWith('Reloaded.\n'), 'a reload', 60_000),
  stop: () => second.interrupt(),
};

for (const step of stepsOf(readFileSync(new URL('../../docs/tutorial.md', import.meta.url), 'utf8'))) {
  console.log(step.kind, step.name ?? step.text?.split('\n')[0] ?? 'the server');
  await actions[step.kind](step);
}
await first.interrupt();
if (values.update) updateExample(project);
else assertIsExample(project);
console.log('The tutorial works, and makes examples/notes.');
