import assert from 'node:assert/strict';
import { createHook } from 'node:async_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { GraphQLError } from 'graphql';
import { range } from '../support/heavy-server.js';
import { testOnEachPath } from '../support/paths.js';

const typeDefs = `
  type Query { rows: [Row!], grid: [[Row]] }
  type Row { id: Int!, work: Int, late: Int, needed: Int! }`;

/** Keeps the event loop for longer than a slice, so that the execution must pause soon after. */
function overrun() {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 600);
  return 1;
}

const rowsOf = (count, more = () => {}) =>
  range(count, (id) => ({ id, work: id === 200 ? overrun : () => 1, ...more(id) }));

for (const [kind, wrap] of Object.entries({ array: (rows) => rows, Set: (rows) => new Set(rows) })) {
  testOnEachPath(
    `a paused ${kind} is whole and in order, and lets others run`,
    async (_t, start, { compile }) => {
      const rows = rowsOf(20_000, (id) => ({ late: () => (id % 5000 === 0 ? sleep(1, id) : id) }));
      let [promises, hasTurned, turnedBeforeEnd] = [0, false, false];
      rows[0].work = () => (setImmediate(() => (hasTurned = true)), 1);
      rows.at(-1).work = () => ((turnedBeforeEnd = hasTurned), 1);
      const { endpoint } = await start({ typeDefs, rootValue: { rows: () => wrap(rows) } });
      const hook = createHook({ init: (_id, type) => (promises += Number(type === 'PROMISE')) }).enable();
      const result = await endpoint.execute({ query: '{ rows { id work late } }' });
      hook.disable();
      assert.deepEqual(result, { data: { rows: range(20_000, (id) => ({ id, work: 1, late: id })) } });
      assert.ok(turnedBeforeEnd);
      // graphql-js cannot stop in the middle of a list, so there each remaining item needs a promise.
      if (compile) assert.ok(promises < 1000, `${promises} promises`);
    },
  );
}

testOnEachPath('a paused list does not see later changes to its array', async (_t, start) => {
  const rows = rowsOf(2000);
  rows[0].work = () => (setImmediate(() => rows.splice(0, 1000)), 1);
  const { ask } = await start({ typeDefs, rootValue: { rows } });
  assert.deepEqual(
    (await ask('{ rows { id work } }')).data.rows,
    range(2000, (id) => ({ id, work: 1 })),
  );
});

testOnEachPath('errors after a pause keep their paths, and null spreads as usual', async (_t, start) => {
  const fail = () => new GraphQLError('No.');
  const rootValue = {
    rows: () => rowsOf(2000, (id) => ({ needed: id === 1500 ? fail : 1 })),
    grid: () => [rowsOf(1000, (id) => ({ needed: id === 900 ? fail : 1 })), [{ needed: 2 }, null]],
  };
  const { ask } = await start({ typeDefs, rootValue });
  const flat = await ask('{ rows { work needed } }');
  assert.deepEqual(
    [flat.data, flat.errors.map(({ path }) => path)],
    [{ rows: null }, [['rows', 1500, 'needed']]],
  );
  const { data, errors } = await ask('{ grid { work needed } }');
  assert.deepEqual(
    [data.grid[0].indexOf(null), data.grid[0].length, data.grid[1], errors.map(({ path }) => path)],
    [900, 1000, [{ work: null, needed: 2 }, null], [['grid', 0, 900, 'needed']]],
  );
});

testOnEachPath("a row's promise may fail while its list is paused", async (_t, start) => {
  const late = (id) => (id === 1900 ? Promise.reject(new GraphQLError('No.')) : Promise.resolve(id));
  const { ask } = await start({
    typeDefs,
    rootValue: { rows: () => rowsOf(2000, (id) => ({ late: late(id) })) },
  });
  const { errors } = await ask('{ rows { work late } }');
  assert.deepEqual(
    errors.map(({ message, path }) => [message, path]),
    [['No.', ['rows', 1900, 'late']]],
  );
});
