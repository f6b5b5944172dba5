import assert from 'node:assert/strict';
import { test } from 'node:test';
import { GraphQLError } from 'graphql';
import { testOnEachPath } from '../support/paths.js';
import { codesOf, serve } from '../support/server.js';
import { TRANSPORTS, watch } from '../support/streams.js';

function project(plugins, ran = []) {
  return {
    typeDefs: `
      type Query { a(n: Int, id: ID): Int, list: [Query] @listSize(assumedSize: 5), b: Int @visible(to: ["staff"]) }
      type Subscription { tick: Int }`,
    rootValue: () => ({
      a: ({ n = 1 }) => (ran.push('a'), n),
      async *tick() {
        ran.push('tick');
        yield* [{ tick: 1 }, { tick: 2 }];
      },
    }),
    audience: ({ req }) => req.headers.role,
    batching: true,
    plugins,
  };
}

testOnEachPath('beforeExecute knows the operation, and may set headers', async (_t, start) => {
  const seen = [];
  const { post } = await start(
    project([
      {
        name: 'p',
        async beforeExecute({
          document,
          operation,
          variables,
          schema,
          audience,
          cost,
          context,
          signal,
          setHeader,
        }) {
          await Promise.resolve();
          setHeader('x-cost', String(cost));
          seen.push([
            document.definitions.length,
            operation.name.value,
            { ...variables },
            'b' in schema.getQueryType().getFields(),
            audience,
            context.req.method,
            signal.aborted,
          ]);
        },
      },
    ]),
  );
  const query = 'query A { a } query B($n: Int = 4, $id: ID) { a(n: $n, id: $id) list { list { a } } }';
  const { body, headers } = await post(
    { query, operationName: 'B', variables: { id: 7 } },
    { role: 'staff' },
  );
  assert.deepEqual([body.data.a, headers.get('x-cost')], [4, '6']);
  assert.deepEqual(codesOf((await post({ query, operationName: 'B', variables: { n: 'x' } })).body), [
    'BAD_USER_INPUT',
  ]);
  assert.deepEqual(seen, [[2, 'B', { n: 4, id: '7' }, true, 'staff', 'POST', false]]);
});

test('beforeExecute may refuse or answer, on every transport and for each operation of a batch', async (t) => {
  const ran = [];
  const gate = {
    name: 'gate',
    async beforeExecute({ operation }) {
      const name = operation.name?.value;
      if (name === 'No')
        throw new GraphQLError('No.', { extensions: { code: 'FORBIDDEN', http: { status: 403 } } });
      if (name === 'Crash') throw new Error('secret');
      return { Ready: { data: { a: 9 } }, Odd: true }[name];
    },
  };
  const { post, url, endpoint, server, logged } = await serve(t, project([gate], ran));
  endpoint.attach(server);
  assert.equal((await post({ query: 'query No { a }' })).status, 403);
  const { body } = await post(
    ['No', 'Crash', 'Odd', 'Ready'].map((name) => ({ query: `query ${name} { a }` })),
  );
  assert.deepEqual(
    body.map((result) => codesOf(result)?.[0] ?? result.data),
    ['FORBIDDEN', 'INTERNAL_SERVER_ERROR', 'INTERNAL_SERVER_ERROR', { a: 9 }],
  );
  assert.match(
    logged.map(({ error }) => error.message).join(),
    /secret.*beforeExecute of the plugin gate must give/,
  );
  assert.deepEqual(codesOf(await endpoint.execute({ query: 'query No { a }' })), ['FORBIDDEN']);
  for (const connect of Object.values(TRANSPORTS)) {
    assert.deepEqual((await watch(t, connect(url), 'subscription Crash { tick }').ended()).length, 1);
    assert.deepEqual(await watch(t, connect(url), 'subscription Ready { tick }').ended(), [
      { data: { a: 9 } },
    ]);
  }
  assert.deepEqual(ran, []);
});

testOnEachPath('afterExecute replaces each result and event, the last plugin first', async (t, start) => {
  const stamp = (name) => ({
    name,
    afterExecute: async (result) => ({
      ...result,
      extensions: { by: `${result.extensions?.by ?? ''}${name}` },
    }),
  });
  const refuser = { name: 'r', beforeExecute: ({ query }) => assert.doesNotMatch(query, /No/) };
  const { ask, url, endpoint, server } = await start(project([stamp('1'), refuser, stamp('2')]));
  endpoint.attach(server);
  assert.deepEqual(await ask('{ a }'), { data: { a: 1 }, extensions: { by: '21' } });
  assert.deepEqual((await ask('query No { a }')).extensions, { by: '1' });
  const events = [1, 2].map((tick) => ({ data: { tick }, extensions: { by: '21' } }));
  for (const connect of Object.values(TRANSPORTS))
    assert.deepEqual(await watch(t, connect(url), 'subscription { tick }').ended(), events);
});

test('if afterExecute throws, none of the result is sent', async (t) => {
  const { ask, logged } = await serve(
    t,
    project([{ name: 'p', afterExecute: () => assert.fail('redacting') }]),
  );
  const body = await ask('{ a }');
  assert.deepEqual(
    [body.data, codesOf(body), logged[0].error.message],
    [null, ['INTERNAL_SERVER_ERROR'], 'redacting'],
  );
});

test('an async onOperation gives its observer', async (t) => {
  const seen = [];
  const observer = {
    around: (execute) => (seen.push('around'), execute()),
    end: (result) => seen.push(codesOf(result)),
  };
  const { ask } = await serve(t, project([{ name: 'p', onOperation: async () => observer }]));
  await ask('{ a }');
  await ask('{ nope }');
  assert.deepEqual(seen, ['around', undefined, ['GRAPHQL_VALIDATION_FAILED']]);
});

test("a plugin's context has the signal and a WebSocket's parameters", async (t) => {
  const seen = [];
  const plugin = { name: 'p', context: (request) => void seen.push({ ...request }) };
  const { url, endpoint, server } = await serve(t, project([plugin]));
  endpoint.attach(server);
  await watch(t, TRANSPORTS.WebSocket(url, { from: 'ann' }), 'subscription { tick }').ended();
  assert.deepEqual([seen[0].connectionParams, seen[0].signal.aborted], [{ from: 'ann' }, true]);
});

test('a plugin decodes another kind of body, but not one that a form could send', async (t) => {
  const decode = async ({ read }) => Object.fromEntries(new URLSearchParams(String(await read())));
  const forms = {
    name: 'forms',
    bodyDecoders: { 'application/x-www-form-urlencoded': decode, 'application/x-own': decode },
  };
  const { post } = await serve(t, { ...project([forms]), limits: { bodyBytes: 50 } });
  const form = { 'content-type': 'application/x-www-form-urlencoded; charset=utf-8' };
  assert.deepEqual((await post('query={a}', { 'content-type': 'application/x-own' })).body, {
    data: { a: 1 },
  });
  assert.deepEqual((await post('query={a}', { ...form, 'apollo-require-preflight': '1' })).body, {
    data: { a: 1 },
  });
  assert.match((await post('query={a}', form)).body.errors[0].message, /GraphQL-Require-Preflight/);
  assert.equal(
    (await post(`query={a}${' '.repeat(50)}`, { 'content-type': 'application/x-own' })).status,
    413,
  );
  assert.equal((await post('query={a}', { 'content-type': 'text/plain' })).status, 415);
  await assert.rejects(
    serve(t, project([forms, { ...forms, name: 'again' }])),
    /again decodes .* has a decoder already/,
  );
});

test("what an observer's end changes in a large, hot result is sent", async (t) => {
  const end = (result) => {
    for (const row of result.data.rows) delete Object.assign(row, { added: 1 }).secret;
  };
  const { ask } = await serve(t, {
    typeDefs: 'type Row { id: Int  secret: String } type Query { rows: [Row] }',
    rootValue: { rows: () => Array.from({ length: 200 }, (_, id) => ({ id, secret: 'x' })) },
    plugins: [{ name: 'edit', onOperation: () => ({ end }) }],
    compile: 'always',
  });
  for (let turn = 0; turn < 3; turn++)
    assert.deepEqual((await ask('{ rows { id secret } }')).data.rows[199], { id: 199, added: 1 });
});
