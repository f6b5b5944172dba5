// The server's peak memory for one file of each size, which its resolver reads back and hashes.
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { request } from 'node:http';
import { json } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { graphfold, listen } from '../dist/index.js';
import { uploads } from '../dist/plugins/uploads/index.js';
import { printTable } from './statistics.js';

const MIB = 2 ** 20;

async function serve() {
  const hash = async (_root, { file }) => {
    const digest = createHash('sha1');
    for await (const bytes of file.createReadStream()) digest.update(bytes);
    return digest.digest('hex');
  };
  const endpoint = await graphfold({
    typeDefs: 'type Query { peakMiB: Float } type Mutation { hash(file: Upload!): String }',
    resolvers: { Query: { peakMiB: () => process.resourceUsage().maxRSS / 1024 }, Mutation: { hash } },
    plugins: [uploads({ maxFileBytes: 1024 * MIB })],
  });
  process.send((await listen(endpoint, { port: 0, host: '127.0.0.1' })).address().port);
  process.once('disconnect', () => process.exit());
}

function* bodyOf(mebibytes, digest) {
  const part = (name, more = '') =>
    `--cut-here\r\nContent-Disposition: form-data; name="${name}"${more}\r\n\r\n`;
  const operations = { query: 'mutation($file: Upload!) { hash(file: $file) }', variables: { file: null } };
  yield `${part('operations')}${JSON.stringify(operations)}\r\n${part('map')}{"0":["variables.file"]}\r\n`;
  yield part(0, '; filename="large.bin"');
  const block = randomBytes(MIB);
  for (let count = 0; count < mebibytes; count++) {
    digest.update(block);
    yield block;
  }
  yield '\r\n--cut-here--\r\n';
}

async function measure(mebibytes) {
  const server = fork(new URL(import.meta.url), ['serve'], { cwd: new URL('.', import.meta.url) });
  const url = `http://127.0.0.1:${(await once(server, 'message'))[0]}/`;
  const peak = async () =>
    `${(await (await fetch(`${url}?query={peakMiB}`)).json()).data.peakMiB.toFixed(0)} MiB`;
  const before = await peak();
  const digest = createHash('sha1');
  const headers = {
    'content-type': 'multipart/form-data; boundary=cut-here',
    'graphql-require-preflight': '1',
  };
  const client = request(url, { method: 'POST', headers });
  const start = performance.now();
  const [[reply]] = await Promise.all([
    once(client, 'response'),
    pipeline(bodyOf(mebibytes, digest), client),
  ]);
  assert.deepEqual(await json(reply), { data: { hash: digest.digest('hex') } });
  const row = [
    `${mebibytes} MiB`,
    before,
    await peak(),
    `${((performance.now() - start) / 1000).toFixed(1)} s`,
  ];
  server.disconnect();
  return row;
}

if (process.argv[2] === 'serve') await serve();
else printTable(['File', 'Resident before', 'Peak', 'Time'], [await measure(128), await measure(1024)]);
