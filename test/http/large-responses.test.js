import assert from 'node:assert/strict';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { Duplex } from 'node:stream';
import { text as readText } from 'node:stream/consumers';
import { test } from 'node:test';
import compression from 'compression';
import { serve, until } from '../support/server.js';

const query = 'query($word: String!, $count: Int!) { words(word: $word, count: $count) }';
const options = {
  typeDefs: 'type Query { words(word: String!, count: Int!): [String!]! }',
  rootValue: { words: ({ word, count }) => Array(count).fill(word) },
  compile: 'always',
};
const answerTo = (variables) => JSON.stringify({ data: { words: options.rootValue.words(variables) } });
const wordsOf = (count) => Array.from({ length: count }, (_, n) => ({ word: `é☕😀${n}`, count: 20_000 }));
const rawRequest = (variables, connection) =>
  `GET /graphql?${new URLSearchParams({ query, variables: JSON.stringify(variables) })} HTTP/1.1\r\n` +
  `host: localhost\r\nconnection: ${connection}\r\n\r\n`;
const rawRequests = (all) =>
  all.map((variables) => rawRequest(variables, variables === all.at(-1) ? 'close' : 'keep-alive')).join('');
const bodiesIn = (text) => text.split(/HTTP\/1\.1 200 [^]*?\r\n\r\n/).slice(1);

for (const [name, before] of Object.entries({ 'as they are': [], compressed: [compression()] })) {
  test(`responses that grow and shrink arrive whole, ${name}`, async (t) => {
    const { post } = await serve(t, options, { before });
    for (const count of [500, 500, 5000, 0, 30_000, 30_000, 400_000, 500, 30_000]) {
      const variables = { word: 'é☕😀!', count };
      assert.ok((await post({ query, variables })).text === answerTo(variables), `${count} words`);
    }
  });
}

test('a response that ends at or around a multiple of 64 KiB arrives whole', async (t) => {
  const { post } = await serve(t, options);
  const frame = answerTo({ word: '', count: 1 }).length;
  for (const bytes of [65_534, 65_535, 65_536, 65_537, 131_072]) {
    const variables = { word: `${'a'.repeat(bytes - frame - 3)}☕`, count: 1 };
    assert.ok((await post({ query, variables })).text === answerTo(variables), `${bytes} bytes`);
  }
});

test('what a middleware keeps of a response is its own, and is UTF-8', async (t) => {
  const kept = [];
  const keep = (_req, res, next) => {
    const end = res.end.bind(res);
    res.end = (chunk) => (kept.push(chunk), end(chunk));
    next();
  };
  const { post } = await serve(t, options, { before: [keep] });
  for (const variables of wordsOf(4)) await post({ query, variables });
  assert.deepEqual(kept.map(String), wordsOf(4).map(answerTo));
});

test('responses that wait behind each other on one connection stay apart', async (t) => {
  const { server } = await serve(t, options);
  const socket = connect(server.address().port, '127.0.0.1');
  socket.write(rawRequests(wordsOf(20)));
  assert.deepEqual(bodiesIn(await readText(socket)), wordsOf(20).map(answerTo));
});

test('a stand-in socket that takes every string for UTF-8 gets the same bytes', async (t) => {
  const { endpoint } = await serve(t, options);
  const chunks = [];
  const socket = new Duplex({
    decodeStrings: false,
    read() {},
    write: (chunk, _encoding, done) => (chunks.push(Buffer.from(chunk)), done()),
  });
  createServer(endpoint).emit('connection', socket);
  socket.push(rawRequests(wordsOf(3)));
  await until(() => socket.writableEnded);
  assert.deepEqual(bodiesIn(Buffer.concat(chunks).toString()), wordsOf(3).map(answerTo));
});
