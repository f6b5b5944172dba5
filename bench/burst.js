// Sends bursts of list queries to graphfold and to plain graphql-js on Express, each in a heap of 512 MB.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { request } from 'node:http';
import { cpus } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { QUERIES, SERVERS } from './burst-servers.js';
import { printTable } from './statistics.js';

const { values: flags } = parseArgs({
  options: {
    sizes: { type: 'string', default: '40,300,1000' },
    servers: { type: 'string', default: '' },
    queries: { type: 'string', default: '' },
  },
});
const BYSTANDER_EVERY_MS = 100;
const matches = (pattern) => (name) => new RegExp(pattern).test(name);

/** Gives the length of the reply on a connection of its own, or 0 if there is no good one. */
function ask(port, query) {
  return new Promise((resolve) => {
    const headers = { 'content-type': 'application/json' };
    const options = { host: '127.0.0.1', port, path: '/graphql', method: 'POST', headers, agent: false };
    const sent = request(options, (reply) => {
      let length = 0;
      reply.on('data', (chunk) => (length += chunk.length));
      reply
        .on('error', () => {})
        .on('close', () => resolve(reply.complete && reply.statusCode === 200 ? length : 0));
    });
    sent.on('error', () => resolve(0)).end(JSON.stringify({ query }));
  });
}

async function start(name) {
  const child = fork(new URL('burst-servers.js', import.meta.url), [name], {
    execArgv: ['--max-old-space-size=512'],
    env: { PATH: process.env.PATH, NODE_ENV: 'production' },
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  const exited = once(child, 'exit').then(() => []);
  const [{ port }] = await once(child, 'message');
  const report = async () => {
    child.send('report', () => {});
    const [figures] = await Promise.race([once(child, 'message'), exited]);
    child.kill();
    await exited;
    return figures;
  };
  return { port, report };
}

/** The length of the right reply, from a process that serves nothing else. */
async function lengthOfReply(query) {
  const { port, report } = await start('graphql-js');
  const length = await ask(port, query);
  await report();
  return length;
}

/** The server has not seen the query before, which is the harder case for graphfold. */
async function measure(name, query, size, rightLength) {
  const { port, report } = await start(name);
  const startTime = performance.now();
  let seconds;
  const burst = Promise.all(Array.from({ length: size }, () => ask(port, query)));
  void burst.then(() => (seconds = (performance.now() - startTime) / 1000));
  let longestWait = 0;
  for (await sleep(BYSTANDER_EVERY_MS); seconds === undefined; await sleep(BYSTANDER_EVERY_MS)) {
    const askedAt = performance.now();
    await ask(port, '{ ok }');
    longestWait = Math.max(longestWait, performance.now() - askedAt);
  }
  const answered = (await burst).filter((length) => length === rightLength).length;
  const figures = await report();
  if (!figures) return [answered, 'the process ended', '', '', ''];
  return [
    answered,
    ...[figures.peakMegabytes, figures.stallMs, longestWait].map(Math.round),
    seconds.toFixed(1),
  ];
}

const rows = [];
for (const label of Object.keys(QUERIES).filter(matches(flags.queries))) {
  const rightLength = await lengthOfReply(QUERIES[label]);
  for (const size of flags.sizes.split(',').map(Number)) {
    for (const name of Object.keys(SERVERS).filter(matches(flags.servers))) {
      rows.push([`${size} ${label}`, name, ...(await measure(name, QUERIES[label], size, rightLength))]);
      console.error(rows.at(-1).join(' | '));
    }
  }
}
console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}.\n`);
printTable(
  [
    'Burst',
    'Server',
    'Answered',
    'Peak memory, MB',
    'Longest stall, ms',
    "A bystander's longest wait, ms",
    'Seconds',
  ],
  rows,
);
