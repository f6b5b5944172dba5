import assert from 'node:assert/strict';
import { test } from 'node:test';
import { send, serve } from '../support/server.js';

const OPTIONS = { typeDefs: 'type Query { a: Int }', rootValue: { a: 1 } };
const BROWSER = { headers: { accept: 'text/html,*/*;q=0.8' } };

test('the IDE is off by default, and on only for browsers', async (t) => {
  const off = await serve(t, OPTIONS);
  assert.deepEqual(
    [(await send(off.url, BROWSER)).status, (await send(`${off.url}?ide=main.js`)).status],
    [400, 400],
  );

  const { url, get } = await serve(t, { ...OPTIONS, ide: true });
  assert.match((await send(url, BROWSER)).headers.get('content-type'), /^text\/html/);
  assert.deepEqual((await get({ query: '{ a }' })).body, { data: { a: 1 } });
  assert.equal((await send(`${url}?ide=../index.js`)).status, 400);
  const licences = await send(`${url}?ide=licenses.txt`);
  assert.match(licences.text, /^graphiql \d[^]*^react \d/m);
  assert.equal(
    (await send(`${url}?ide=licenses.txt`, { headers: { 'if-none-match': licences.headers.get('etag') } }))
      .status,
    304,
  );
});
