import assert from 'node:assert/strict';
import { AsyncLocalStorage } from 'node:async_hooks';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { serve, until } from '../support/server.js';

const typeDefs = 'type Query { user: String }';
const BODY = JSON.stringify({ query: '{ user }' });

function headOf(...lines) {
  const fixed = ['POST /graphql HTTP/1.1', 'host: x', 'connection: close', 'content-type: application/json'];
  return `${[...fixed, ...lines].join('\r\n')}\r\n\r\n`;
}

async function answerOn(socket) {
  return JSON.parse((await text(socket)).split('\r\n\r\n')[1]);
}

async function sendInPackets({ server }, packets) {
  const socket = connect({ port: server.address().port, host: '127.0.0.1', noDelay: true });
  let received;
  const note = (accepted) => accepted.remotePort === socket.localPort && (received = accepted);
  server.on('connection', note);
  const answer = answerOn(socket);
  for (const packet of packets) {
    socket.write(packet);
    // The next packet must not arrive before the server has read this one.
    await until(() => received?.destroyed || received?.bytesRead >= socket.bytesWritten);
  }
  server.off('connection', note);
  return answer;
}

const sized = (user, body, ...lines) => headOf(`x-user: ${user}`, `content-length: ${body.length}`, ...lines);
const padded = BODY.padEnd(300_000);
const ARRIVALS = {
  'with its headers': (user) => [sized(user, BODY) + BODY],
  'after its headers': (user) => [sized(user, BODY), BODY],
  'in two halves': (user) => [sized(user, BODY) + BODY.slice(0, 5), BODY.slice(5)],
  'in many reads': (user) => [sized(user, padded) + padded],
  chunked: (user) => [
    `${headOf(`x-user: ${user}`, 'transfer-encoding: chunked')}${BODY.length.toString(16)}\r\n${BODY}\r\n0\r\n\r\n`,
  ],
  gzipped: (user) => [sized(user, gzipSync(BODY), 'content-encoding: gzip'), gzipSync(BODY)],
};

for (const [arrival, packetsFor] of Object.entries(ARRIVALS)) {
  test(`a resolver sees its own request's AsyncLocalStorage store when the body comes ${arrival}`, async (t) => {
    const storage = new AsyncLocalStorage();
    const api = await serve(
      t,
      { typeDefs, rootValue: { user: () => storage.getStore() } },
      { before: [(req, _res, next) => storage.run(req.headers['x-user'], next)] },
    );
    const users = ['ann', 'bo', 'cy'];
    assert.deepEqual(
      await Promise.all(users.map((user) => sendInPackets(api, packetsFor(user)))),
      users.map((user) => ({ data: { user } })),
    );
  });
}

for (const moment of ['before', 'after']) {
  test(`middleware that listens to the body ${moment} it calls next() gets all of it, as does the endpoint`, async (t) => {
    const heard = [];
    const record = (req, _res, next) => {
      const chunks = [];
      if (moment === 'after') next();
      req.on('data', (chunk) => chunks.push(chunk)).on('end', () => heard.push(chunks.join('')));
      if (moment === 'before') next();
    };
    const api = await serve(t, { typeDefs, rootValue: { user: 'ann' } }, { before: [record] });
    for (const packets of [[sized('ann', BODY) + BODY], [sized('ann', BODY), BODY]])
      assert.deepEqual(await sendInPackets(api, packets), { data: { user: 'ann' } });
    await until(() => heard.length === 2);
    assert.deepEqual(heard, [BODY, BODY]);
  });
}

test('a client that closes its sending side with the request still gets the answer', async (t) => {
  const { server } = await serve(t, { typeDefs, rootValue: { user: 'ann' } });
  const socket = connect(server.address().port, '127.0.0.1').end(sized('ann', BODY) + BODY);
  assert.deepEqual(await answerOn(socket), { data: { user: 'ann' } });
});
