import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { chartOf } from './chart.js';
import { load } from './load.js';
import { SERVERS } from './servers.js';
import { SETUPS } from './setups.js';
import { median, printTable, spreadOf } from './statistics.js';

const { values: flags } = parseArgs({
  options: {
    rounds: { type: 'string', default: '7' },
    ms: { type: 'string', default: '300' },
    'warm-up-ms': { type: 'string', default: '1200' },
    servers: { type: 'string', default: '' },
    requests: { type: 'string', default: '' },
    chart: { type: 'string' },
  },
});
const CONNECTIONS = 32;
const matches = (pattern) => (name) => new RegExp(pattern).test(name);

/** Each suite has one process for each server, which serves all its requests: first mixed, then one by one. */
function* suites() {
  const requestsOf = (folder) =>
    JSON.parse(readFileSync(new URL(`${folder}/requests.json`, import.meta.url), 'utf8'));
  for (const folder of readdirSync(new URL('.', import.meta.url)).filter(matches('^workload'))) {
    const requests = requestsOf(folder);
    const alone = Object.entries(requests).map(([name, request]) => [name, [request]]);
    yield { folder, setup: '', mixes: [[`mixed ${folder}`, Object.values(requests)], ...alone] };
  }
  for (const [setup, { requests }] of Object.entries(SETUPS)) {
    const chosen = Object.entries(requestsOf('workload')).filter(([name]) => matches(requests)(name));
    yield {
      folder: 'workload',
      setup,
      mixes: chosen.map(([name, request]) => [`${name}, ${setup}`, [request]]),
    };
  }
}

async function startServer(name, { folder, setup }) {
  const child = fork(new URL('servers.js', import.meta.url), [name, folder, setup], {
    env: { PATH: process.env.PATH, NODE_ENV: 'production' },
  });
  const [{ port }] = await once(child, 'message');
  const tell = async (message) => (child.send(message), (await once(child, 'message'))[0]);
  return { name, child, port, tell };
}

async function ask({ port }, body, more) {
  const headers = { 'content-type': 'application/json', connection: 'close', ...more };
  return (await fetch(`http://127.0.0.1:${port}/graphql`, { method: 'POST', headers, body })).text();
}

/** Servers word errors differently, and each has directives of its own. */
function essenceOf(text) {
  const { data, errors } = JSON.parse(text);
  assert.ok(data, text);
  const types = data.__schema?.types.filter(({ name }) => !name.startsWith('__'));
  return [
    types?.toSorted((a, b) => a.name.localeCompare(b.name)) ?? data,
    errors?.map(({ path }) => path.join()),
  ];
}

let counter = 0;

async function measure(label, requests, servers, headers) {
  const templates = requests.map((request) => JSON.stringify(request));
  const nextBody = () => templates[counter % templates.length].replace('{{N}}', String(counter++));
  const samples = templates.map(nextBody);
  const answers = await Promise.all(samples.map((sample) => ask(servers[0], sample, headers)));
  const drive = ({ port }, ms) => load({ port, nextBody, headers, connections: CONNECTIONS, ms: Number(ms) });
  for (const server of servers) {
    await server.tell({ answers });
    await drive(server, flags['warm-up-ms']);
    // After the warm-up, so that it is the compiled path that is checked.
    if (requests.length > 1) continue;
    const given = await ask(server, samples[0], headers);
    assert.deepEqual(essenceOf(given), essenceOf(answers[0]), `${server.name} answers ${label} differently.`);
  }
  const rounds = Object.fromEntries(servers.map(({ name }) => [name, []]));
  for (let round = 0; round < Number(flags.rounds); round++) {
    for (const server of round % 2 ? servers.toReversed() : servers)
      rounds[server.name].push((await drive(server, flags.ms)).rate);
  }
  console.error(label, ratiosOf(rounds));
  return rounds;
}

function ratiosOf(rounds) {
  const names = Object.keys(rounds);
  const rivals = names.filter(matches(names.some(matches('^Mercurius')) ? '^Mercurius' : '^Express'));
  const [best] = rivals.toSorted((a, b) => median(rounds[b]) - median(rounds[a]));
  if (!best || !rounds.graphfold) return '';
  return spreadOf(rounds.graphfold.map((rate, round) => rate / rounds[best][round]));
}

const names = Object.keys(SERVERS).filter(matches(flags.servers));
const results = {};
for (const suite of suites()) {
  const mixes = suite.mixes.filter(([label]) => matches(flags.requests)(label));
  if (mixes.length === 0) continue;
  const servers = [];
  for (const name of suite.setup
    ? names.filter(matches(`^graphfold$|${SETUPS[suite.setup].rivals ?? '^Mercurius'}`))
    : names)
    servers.push(await startServer(name, suite));
  const headers = await SETUPS[suite.setup]?.headers?.();
  for (const [label, requests] of mixes) results[label] = await measure(label, requests, servers, headers);
  for (const { child } of servers) child.disconnect();
}

console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}. Requests a second:\n`);
const rateOf = (rates) => (rates ? Math.round(median(rates)).toLocaleString('en') : '');
printTable(
  ['Request', 'Against the better Mercurius, or else Express', ...names],
  Object.entries(results).map(([label, rounds]) => [
    label,
    ratiosOf(rounds),
    ...names.map((name) => rateOf(rounds[name])),
  ]),
);
if (flags.chart) {
  const medians = (rounds) =>
    Object.fromEntries(Object.entries(rounds).map(([name, rates]) => [name, median(rates)]));
  const mixed = Object.entries(results).filter(([label]) => label.startsWith('mixed'));
  writeFileSync(
    flags.chart,
    chartOf(Object.fromEntries(mixed.map(([label, rounds]) => [label, medians(rounds)]))),
  );
}
