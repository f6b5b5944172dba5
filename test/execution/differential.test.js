import assert from 'node:assert/strict';
import { test } from 'node:test';
import { graphfold, loadSchema } from 'graphfold';
import { execute } from 'graphfold/execute';
import { buildSchema, execute as executeOnGraphQL, parse } from 'graphql';
import { randomOperation, randomResolvers, randomSchema } from '../support/random-operation.js';
import { randomOf } from '../support/random.js';
import { clientOf, start } from '../support/server.js';

const SEEDS = Number(process.env.DIFFERENTIAL_SEEDS ?? 150);
const settle = () => new Promise((resolve) => setImmediate(resolve));

function* worlds() {
  // At 907, graphql 17 pays for values after its result is settled.
  for (const seed of new Set([...Array(SEEDS).keys(), 907])) {
    const random = randomOf(seed);
    const typeDefs = randomSchema(random);
    const shape = buildSchema(typeDefs);
    const { hasAsyncIterables, ...options } = randomResolvers(shape, seed);
    const operations = random.times(6, 6, () => randomOperation(shape, random));
    const inOrder = (log) => (hasAsyncIterables ? log.toSorted() : log);
    yield {
      seed,
      random,
      operations,
      inOrder,
      options: { typeDefs, ...options },
      isTimed: !hasAsyncIterables,
    };
  }
}

test("graphfold/execute gives graphql-js's data, errors, order of calls and timing", async (t) => {
  // graphql 16 itself leaves some rejections unhandled, which must not fail this test. Ours would.
  const runnerListeners = process.listeners('unhandledRejection');
  let unhandled = 0;
  process.removeAllListeners('unhandledRejection').on('unhandledRejection', () => unhandled++);
  t.after(() =>
    runnerListeners.reduce(
      (emitter, listener) => emitter.on('unhandledRejection', listener),
      process.removeAllListeners('unhandledRejection'),
    ),
  );

  const kinds = new Set();
  for (const { seed, operations, inOrder, options, isTimed } of worlds()) {
    const { rootValue, ...rest } = options;
    t.mock.method(console, 'warn', () => {});
    const schema = await loadSchema(rest);
    t.mock.restoreAll();
    for (const { query, variables } of operations) {
      const document = parse(query);
      const observe = async (executor) => {
        const contextValue = { log: [] };
        const returned = executor({ schema, document, rootValue, contextValue, variableValues: variables });
        const result = await returned;
        await settle();
        const errors = result.errors?.map((error) => JSON.stringify([error, error.originalError?.name]));
        return {
          isSync: result === returned,
          data: result.data,
          json: JSON.stringify(result.data),
          errors: errors && inOrder(errors),
          log: isTimed && contextValue.log,
        };
      };
      const expected = await observe(executeOnGraphQL);
      unhandled = 0;
      for (let round = 0; round < 2; round++)
        assert.deepEqual(await observe(execute), expected, `seed ${seed}: ${query}`);
      // A null condition is left to graphql-js.
      if (variables.yes !== null) assert.equal(unhandled, 0, `seed ${seed}`);
      kinds.add([expected.isSync, Boolean(expected.errors), expected.data === null].join());
    }
  }
  assert.equal(kinds.size, 6, 'Successes, partial results and total failures, both at once and later.');
});

test('over HTTP all paths send the same bytes and reach limits.values together', async (t) => {
  // On a busy machine one path would pause where another does not, which changes the order of calls.
  const now = performance.now();
  performance.now = () => now;
  t.after(() => delete performance.now);
  let endpoint;
  const { post } = clientOf((await start(t, (req, res) => endpoint(req, res))).origin);
  let limited = 0;
  for (const { seed, random, operations, options, isTimed } of worlds()) {
    if (!isTimed) continue;
    let log;
    const common = {
      ...options,
      context: () => ({ log }),
      onError: (error) => log.push(String(error)),
      formatError: ({ extensions, ...error }) => ({ ...error, code: extensions?.code }),
      middleware: random.chance(0.2)
        ? { 'A.*': async (resolve) => resolve(), 'B.*': (resolve) => resolve() }
        : undefined,
      limits: { values: random.pick([8, 20, 50, 100_000, 100_000]) },
    };
    const [plain, walked, compiled] = [
      await graphfold({ ...common, compile: false }),
      await graphfold(common),
      await graphfold({ ...common, compile: 'always' }),
    ];
    for (const request of operations) {
      const observe = async (which) => {
        [endpoint, log] = [which, []];
        const { text, status } = await post(request);
        // Where an abandoned response stops calling resolvers is not promised.
        return { text, status, log: text.includes('LIMIT_EXCEEDED') ? undefined : log };
      };
      const expected = await observe(plain);
      assert.doesNotMatch(expected.text, /VALIDATION_FAILED/);
      if (!expected.log) limited++;
      assert.deepEqual(await observe(walked), expected, `seed ${seed}, walked: ${request.query}`);
      // From the third time on, a large result is written by the generated serializer.
      for (let round = 0; round < (expected.text.length > 2000 ? 3 : 1); round++) {
        assert.deepEqual(await observe(compiled), expected, `seed ${seed}: ${request.query}`);
      }
    }
  }
  assert.ok(limited > 0);
});
