import assert from 'node:assert/strict';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { test } from 'node:test';
import { versionInfo } from 'graphql';
import { testOnEachPath } from '../support/paths.js';
import { serve } from '../support/server.js';

const skip = versionInfo.major < 17 && 'needs graphql 17';
const typeDefs = 'type Query { isCompiled: Boolean }';
const rootValue = { isCompiled: () => /execution.compiled/.test(new Error().stack) };

for (const step of ['execute', 'execute:variableCoercion', 'execute:rootSelectionSet', 'resolve']) {
  test(`a hot operation is left to graphql-js just while graphql:${step} is heard`, { skip }, async (t) => {
    const { ask } = await serve(t, { typeDefs, rootValue, compile: 'always' });
    const isCompiled = async () => (await ask('{ isCompiled }')).data.isCompiled;
    for (let count = 0; count < 3; count++) assert.equal(await isCompiled(), true);
    for (const event of ['start', 'end']) {
      const listener = t.mock.fn();
      subscribe(`tracing:graphql:${step}:${event}`, listener);
      const whileHeard = await isCompiled();
      unsubscribe(`tracing:graphql:${step}:${event}`, listener);
      assert.deepEqual([whileHeard, listener.mock.callCount(), await isCompiled()], [false, 1, true]);
    }
  });
}

test('graphql:validate hears of valid and invalid queries', { skip }, async (t) => {
  const { ask } = await serve(t, { typeDefs, rootValue });
  const counts = [];
  const listener = ({ result }) => counts.push(result.length);
  subscribe('tracing:graphql:validate:end', listener);
  t.after(() => unsubscribe('tracing:graphql:validate:end', listener));
  await ask('{ isCompiled }');
  await ask('{ nope }');
  assert.deepEqual(counts, [0, 1]);
});

testOnEachPath("a scalar's toJSON is told its key, also in a large response", async (_t, start) => {
  const keyed = { toJSON: (key) => ({ key, inner: { toJSON: (innerKey) => innerKey } }) };
  const padding = 'x'.repeat(4096);
  const { ask } = await start({
    typeDefs: 'scalar Any type Query { one: Any, many: [[Any]], padding: String }',
    rootValue: { one: keyed, many: [[keyed, keyed]], padding },
  });
  const [alias, first, second] = ['alias', '0', '1'].map((key) => ({ key, inner: 'inner' }));
  for (let count = 0; count < 4; count++)
    assert.deepEqual(await ask('{ alias: one many padding }'), {
      data: { alias, many: [[first, second]], padding },
    });
});
