// A hundred edits under `graphfold dev`, a second apart. Reads /proc, so it needs Linux.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { median, printTable } from './statistics.js';

const CLI = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const cwd = mkdtempSync(join(tmpdir(), 'graphfold-bench-'));
execFileSync(process.execPath, [CLI, 'init'], { cwd });
const dev = spawn(process.execPath, [CLI, 'dev', '--port', '0'], {
  cwd,
  stdio: ['ignore', 'pipe', 'inherit'],
});
process.on('exit', () => (dev.kill(), rmSync(cwd, { recursive: true })));
const [url] = /http:\S+/.exec((await once(createInterface(dev.stdout), 'line'))[0]);

function family(pid) {
  const children = readdirSync(`/proc/${pid}/task`).flatMap(
    (task) => readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8').match(/\d+/g) ?? [],
  );
  return [pid, ...children.flatMap(family)];
}

async function footprint() {
  await sleep(2000);
  const kilobytes = family(dev.pid).map((pid) =>
    Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0),
  );
  return `${kilobytes.length} processes, ${Math.round(kilobytes.reduce((a, b) => a + b) / 1024)} MiB`;
}

const module = join(cwd, 'resolvers/note.ts');
const original = readFileSync(module, 'utf8');
const [times, footprints] = [[], []];
for (let edit = 1; edit <= 100; edit++) {
  await sleep(1000);
  const started = performance.now();
  writeFileSync(module, original.replace('Hello', `Edit ${edit}`));
  // Every request on the way must be answered, by the old version or the new.
  while ((await (await fetch(`${url}?query={hello}`)).json()).data.hello !== `Edit ${edit}, world!`) {
    assert.ok(performance.now() - started < 10_000, `Edit ${edit} was not picked up.`);
    await sleep(20);
  }
  times.push(performance.now() - started);
  if (edit === 10 || edit === 100) footprints.push(await footprint());
}
printTable(
  ['Median reload', 'Slowest', 'After 10 edits', 'After 100'],
  [[`${median(times).toFixed(0)} ms`, `${Math.max(...times).toFixed(0)} ms`, ...footprints]],
);
process.exit();
