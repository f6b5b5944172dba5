// Follows the README's first screen in a folder where graphfold is installed.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';

const project = process.argv[2];
const readme = readFileSync(new URL('../README.md', import.meta.url), 'utf8');

// Each example starts with a comment that names its file.
for (const [, name, text] of readme.matchAll(/```\w+\n(?:#|\/\/) (\S+\.\w+)\n([^]*?)```/g)) {
  mkdirSync(dirname(join(project, name)), { recursive: true });
  const onFreePort = text.replace(
    'await listen(app, { port: 4000 });',
    "console.log(`http://127.0.0.1:${(await listen(app, { port: 0, host: '127.0.0.1' })).address().port}/graphql`);",
  );
  writeFileSync(join(project, name), onFreePort);
}

for (const [command, ...args] of [
  ['node', 'app.mjs'],
  ['npx', 'graphfold', 'serve', '--port', '0'],
]) {
  // In a group of its own, since npx does not pass a signal on.
  const child = spawn(command, args, { cwd: project, detached: true, stdio: ['ignore', 'pipe', 'inherit'] });
  try {
    const [line] = await once(createInterface(child.stdout), 'line', { signal: AbortSignal.timeout(60_000) });
    const response = await fetch(`${/http:\S+/.exec(line)[0]}?query={hello(name:"you")}`);
    assert.deepEqual(await response.json(), { data: { hello: 'Hello, you!' } });
    console.log(`${command} ${args.join(' ')} answered.`);
  } finally {
    process.kill(-Number(child.pid));
  }
}
