import assert from 'node:assert/strict';
import { test } from 'node:test';
import { batch, loadSchema, selection } from 'graphfold';
import { graphql, GraphQLError } from 'graphql';
import { testOnEachPath } from '../support/paths.js';
import { plain } from '../support/project.js';
import { until } from '../support/server.js';

const typeDefs = `
  scalar Secret
  type Query { cups: [Cup] }
  type Mutation { fill: Cup }
  type Cup { id: Int, label(prefix: String = "", secret: Secret): String, lid: Lid }
  type Lid { a: Int, b: Int }`;
const cups = () => [{ id: 1 }, { id: 2 }];

function labelled(label = (cup, { prefix }) => prefix + cup.id) {
  const calls = [];
  const load = batch(async (parents, args, context) => {
    calls.push(parents.map(({ id }) => id));
    return parents.map((parent) => label(parent, args, context));
  });
  return {
    calls,
    options: {
      typeDefs,
      resolvers: { Query: { cups }, Mutation: { fill: () => ({ id: 1 }) }, Cup: { label: load } },
    },
  };
}

testOnEachPath('one call per field and distinct arguments, across an HTTP batch', async (_t, start) => {
  const { calls, options } = labelled();
  const { post } = await start({ ...options, batching: true });
  const { body } = await post([
    { query: '{ cups { label x: label(prefix: "x") } }' },
    { query: '{ cups { label(prefix: "") } }' },
  ]);
  assert.deepEqual(body[0].data.cups, [
    { label: '1', x: 'x1' },
    { label: '2', x: 'x2' },
  ]);
  assert.deepEqual(calls, [
    [1, 2, 1, 2],
    [1, 2],
  ]);
});

testOnEachPath('requests never share a call, even with one context and in one tick', async (_t, start) => {
  const { calls, options } = labelled();
  const shared = {};
  let waiting = 0;
  const together = until(() => waiting === 2);
  const { ask } = await start({ ...options, context: () => (waiting++, together.then(() => shared)) });
  await Promise.all([ask('{ cups { label } }'), ask('{ cups { label } }')]);
  assert.deepEqual(calls, [
    [1, 2],
    [1, 2],
  ]);
});

testOnEachPath('nothing is stale after a mutation', async (_t, start) => {
  const cup = { id: 1, level: 0 };
  const resolvers = {
    Query: { cups },
    Mutation: { fill: () => (cup.level++, cup) },
    Cup: { label: batch((all) => all.map(({ level }) => level)) },
  };
  const { ask } = await start({ typeDefs, resolvers });
  assert.deepEqual(await ask('mutation { a: fill { label } b: fill { label } }'), {
    data: { a: { label: '1' }, b: { label: '2' } },
  });
});

testOnEachPath('an Error fails its own parent, and a wrong length names the field', async (_t, start) => {
  const { ask } = await start(
    labelled((cup) => (cup.id === 1 ? new GraphQLError('Chipped.') : 'fine')).options,
  );
  const { data, errors } = await ask('{ cups { label } }');
  assert.deepEqual(
    [data.cups, errors.map(({ path }) => path)],
    [[{ label: null }, { label: 'fine' }], [['cups', 0, 'label']]],
  );

  const short = await start({
    typeDefs,
    rootValue: { cups, fill: null },
    resolvers: { Cup: { label: batch(() => ['one']) } },
  });
  assert.equal((await short.ask('{ cups { label } }')).errors.length, 2);
  assert.deepEqual(
    short.logged.map(({ error }) => error.message),
    ['The batch resolver of Cup.label returned 1 result for 2 parents.'],
  );
});

testOnEachPath('arguments that differ only in private members are not mixed up', async (_t, start) => {
  class Secret {
    #text;
    constructor(text) {
      this.#text = text;
    }
    reveal() {
      return this.#text;
    }
  }
  const { calls, options } = labelled((_cup, { secret }) => secret.reveal());
  const { ask } = await start({
    ...options,
    resolvers: [options.resolvers, { Secret: { parseValue: (text) => new Secret(text) } }],
  });
  assert.deepEqual((await ask('{ cups { a: label(secret: "a") b: label(secret: "b") } }')).data.cups[1], {
    a: 'a',
    b: 'b',
  });
  assert.equal(calls.length, 2);
});

testOnEachPath('within a batch, selection() holds what any parent was asked for', async (_t, start) => {
  const lid = batch((parents, _args, _context, info) =>
    parents.map(() => Object.fromEntries(selection(info).map(({ name }) => [name, 1]))),
  );
  const { ask } = await start({ typeDefs, rootValue: { cups, fill: null }, resolvers: { Cup: { lid } } });
  assert.deepEqual((await ask('{ cups { x: lid { a } y: lid { b } } }')).data.cups[0], {
    x: { a: 1 },
    y: { b: 1 },
  });
});

test('batch works in another server', async () => {
  const { calls, options } = labelled();
  const request = { schema: await loadSchema(options), source: '{ cups { label } }', contextValue: {} };
  const [result] = await Promise.all([graphql(request), graphql(request)]);
  assert.deepEqual(plain(result), { data: { cups: [{ label: '1' }, { label: '2' }] } });
  assert.deepEqual(calls, [
    [1, 2],
    [1, 2],
  ]);
});

testOnEachPath(
  'selection() sees through fragments, aliases, directives and type conditions',
  async (_t, start) => {
    let seen;
    const { ask } = await start({
      typeDefs: `type Query { pet: Pet } interface Pet { name: String, friend: Pet }
      type Cat implements Pet { name: String, friend: Pet, lives(min: Int = 1): Int } type Dog implements Pet { name: String, friend: Pet }`,
      resolvers: { Query: { pet: (_root, _args, _context, info) => void (seen = selection(info)) } },
    });
    await ask(
      `query($no: Boolean!, $min: Int) { pet { __typename ...F gone: name @include(if: $no) ... on Cat { lives few: lives(min: $min) } } pet { friend { n: name } } }
     fragment F on Pet { name friend { name } ... @skip(if: true) { also: name } }`,
      { no: false, min: 3 },
    );
    const field = (name, key, more) => ({ name, key, args: {}, on: ['Cat', 'Dog'], fields: [], ...more });
    assert.deepEqual(seen, [
      field('name', 'name'),
      field('friend', 'friend', { fields: [field('name', 'name'), field('name', 'n')] }),
      field('lives', 'lives', { args: { min: 1 }, on: ['Cat'] }),
      field('lives', 'few', { args: { min: 3 }, on: ['Cat'] }),
    ]);
  },
);
