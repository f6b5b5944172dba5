import assert from 'node:assert/strict';
import { test } from 'node:test';
import { aliases } from '../support/heavy-server.js';
import { testOnEachPath } from '../support/paths.js';
import { serve } from '../support/server.js';
import { TRANSPORTS, watch } from '../support/streams.js';

const ANY = { at: new Date(0), list: [1.5, true, false, null, 'é\n"😀\ud800'], none: undefined, empty: {} };
const OPTIONS = {
  typeDefs:
    'scalar Any type Query { any: Any, text(length: Int!): String } type Subscription { text: String }',
  rootValue: { any: ANY, text: ({ length }) => 'x'.repeat(length) },
  resolvers: {
    Subscription: {
      text: {
        async *subscribe() {
          yield* [600, 600, 2000].map((length) => ({ text: 'x'.repeat(length) }));
        },
      },
    },
  },
};
const limitOf = (body) => body.errors?.[0].extensions.limit;

testOnEachPath('responseBytes is exact, keys and escapes included', async (_t, start) => {
  const query = '{ aVeryLongKeyIndeed: any text(length: 3) }';
  const bytes = Buffer.byteLength(JSON.stringify({ data: { aVeryLongKeyIndeed: ANY, text: 'xxx' } }));
  for (const [responseBytes, limit] of [
    [bytes, undefined],
    [bytes - 1, 'responseBytes'],
  ]) {
    const { ask } = await start({ ...OPTIONS, limits: { responseBytes } });
    assert.equal(limitOf(await ask(query)), limit);
  }
});

testOnEachPath('a batch shares responseBytes, and each event has its own', async (t, start) => {
  const { post, url } = await start({ ...OPTIONS, batching: true, limits: { responseBytes: 1000 } });
  const { body } = await post(Array(2).fill({ query: '{ text(length: 600) }' }));
  assert.equal(limitOf(body[1]), 'responseBytes');
  const events = await watch(t, TRANSPORTS.SSE(url), 'subscription { text }').ended();
  assert.deepEqual(events.map(limitOf), [undefined, undefined, 'responseBytes']);
});

test('a validation that gives up says why', async (t) => {
  const { ask } = await serve(t, { ...OPTIONS, validationRules: [() => ({})] });
  const { errors } = await ask(`{ ${aliases(3000, 'text(length: 1)').replace(/a\d+:/g, 'a:')} }`);
  assert.match(errors[0].message, /^Validation aborted: the query has too many fields with the same name/);
});
