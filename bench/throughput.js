import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { chartOf } from './chart.js';
import { load } from './load.js';
import { SERVERS } from './servers.js';
import { median, printTable } from './statistics.js';

const { values: flags } = parseArgs({
  options: {
    rounds: { type: 'string', default: '11' },
    ms: { type: 'string', default: '700' },
    servers: { type: 'string', default: '' },
    requests: { type: 'string', default: '' },
    chart: { type: 'string' },
  },
});
const CONNECTIONS = 32;
const WARM_UP_MS = 2500;
const matching = (names, pattern) => names.filter((name) => new RegExp(pattern).test(name));
const workload = JSON.parse(readFileSync(new URL('workload/requests.json', import.meta.url), 'utf8'));
const requests = matching(Object.keys(workload), flags.requests);

async function startServer(name) {
  const child = fork(new URL('servers.js', import.meta.url), [name], {
    env: { PATH: process.env.PATH, NODE_ENV: 'production' },
  });
  const [{ port }] = await once(child, 'message');
  const tell = async (message) => (child.send(message), (await once(child, 'message'))[0]);
  return { name, child, port, tell, results: {} };
}

async function ask({ port }, body) {
  const headers = { 'content-type': 'application/json', connection: 'close' };
  return (await fetch(`http://127.0.0.1:${port}/graphql`, { method: 'POST', headers, body })).text();
}

async function measure(request, servers) {
  const template = JSON.stringify(workload[request]);
  let counter = 0;
  const nextBody = () => template.replace('{{N}}', String(counter++));
  const sample = nextBody();
  const answer = await ask(servers[0], sample);
  assert.equal(JSON.parse(answer).errors, undefined);
  const drive = ({ port }, ms) => load({ port, nextBody, connections: CONNECTIONS, ms });
  for (const server of servers) {
    await server.tell({ answer });
    await drive(server, WARM_UP_MS);
    // After the warm-up, so that it is the compiled path that is checked.
    assert.deepEqual(
      JSON.parse(await ask(server, sample)),
      JSON.parse(answer),
      `${server.name} answers ${request} differently.`,
    );
    server.results[request] = [];
  }
  for (let round = 0; round < Number(flags.rounds); round++) {
    for (const server of round % 2 ? servers.toReversed() : servers)
      server.results[request].push(await drive(server, Number(flags.ms)));
  }
}

const servers = [];
for (const name of matching(Object.keys(SERVERS), flags.servers)) servers.push(await startServer(name));
for (const request of requests) await measure(request, servers);

const medianOf = (server, request, key) => median(server.results[request].map((result) => result[key]));
const rows = [];
for (const server of servers) {
  const cells = requests.map(
    (request) =>
      `${Math.round(medianOf(server, request, 'rate')).toLocaleString('en')} (${medianOf(server, request, 'p99').toFixed(0)})`,
  );
  rows.push([server.name, ...cells, `${Math.round((await server.tell({})).rss / 2 ** 20)} MiB`]);
  server.child.disconnect();
}
console.log(
  `Node ${process.version}, ${cpus().length} x ${cpus()[0].model}. Requests a second (p99 in ms):\n`,
);
printTable(['Server', ...requests, 'Memory'], rows);

const own = servers.find(({ name }) => name === 'graphfold');
const rivals = servers.filter(({ name }) => name.startsWith('Mercurius'));
if (own && rivals.length > 0) {
  const ratios = requests.map((request) => {
    const best = rivals.toSorted((a, b) => medianOf(b, request, 'rate') - medianOf(a, request, 'rate'))[0];
    const byRound = own.results[request].map(({ rate }, round) => rate / best.results[request][round].rate);
    return [
      request,
      ...[median(byRound), Math.min(...byRound), Math.max(...byRound)].map((ratio) => ratio.toFixed(2)),
    ];
  });
  printTable(['graphfold against the better Mercurius', 'Median', 'Worst round', 'Best round'], ratios);
}
if (flags.chart) {
  const ratesOf = (request) =>
    Object.fromEntries(servers.map((server) => [server.name, medianOf(server, request, 'rate')]));
  writeFileSync(
    flags.chart,
    chartOf(Object.fromEntries(requests.map((request) => [request, ratesOf(request)]))),
  );
}
