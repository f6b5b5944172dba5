import assert from 'node:assert/strict';
import { test } from 'node:test';
import { graphfold } from 'graphfold';
import { buildSchema } from 'graphql';
import { DateTimeResolver, EmailAddressResolver, PositiveIntResolver, UUIDResolver } from 'graphql-scalars';
import { CLI, startServer } from '../support/cli.js';
import { makeProject } from '../support/project.js';
import { randomOperation, randomSchema } from '../support/random-operation.js';
import { randomOf } from '../support/random.js';

test('any schema alone answers any operation, the same way every time', async () => {
  for (let seed = 0; seed < 30; seed++) {
    const random = randomOf(seed);
    const typeDefs = randomSchema(random);
    const [first, second] = [
      await graphfold({ typeDefs, mocks: true }),
      await graphfold({ typeDefs, mocks: true, compile: 'always' }),
    ];
    const request = { query: randomOperation(buildSchema(typeDefs), random).query };
    const result = await first.execute(request);
    assert.equal(result.errors, undefined);
    assert.deepEqual(await second.execute(request), result);
  }
});

test('real resolvers and data win, and bound scalars, enums and unions still fit', async () => {
  const endpoint = await graphfold({
    typeDefs: `scalar When scalar Mail scalar Count scalar Key enum Heat { LOW } union Thing = Cup
      type Cup { name: String!, loud: String!, lid: Int, ml: Int!, at: When!, mail: Mail!, count: Count!, key: Key!, heat: Heat! }
      type Query { real: Cup!, thing: Thing! }`,
    resolvers: {
      ...Object.fromEntries([
        ['When', DateTimeResolver],
        ['Mail', EmailAddressResolver],
        ['Count', PositiveIntResolver],
        ['Key', UUIDResolver],
      ]),
      Heat: { LOW: 0 },
      Thing: { __resolveType: (thing) => thing.kind.name },
      Cup: { loud: ({ name }) => name.toUpperCase() },
    },
    rootValue: { real: { name: 'real', lid: null } },
    mocks: true,
  });
  const { data, errors } = await endpoint.execute({
    query:
      '{ real { name lid ml } again: real { ml } thing { ... on Cup { name loud at mail count key heat } } }',
  });
  assert.equal(errors, undefined);
  assert.deepEqual(data.real, { name: 'real', lid: null, ml: data.again.ml });
  assert.deepEqual([data.thing.loud, data.thing.heat], [data.thing.name.toUpperCase(), 'LOW']);
});

test('serve --mock needs only a schema', async (t) => {
  const { ask, output } = await startServer(
    t,
    makeProject({ 'schema/a.graphql': 'type Query { names: [String!]! }' }),
    [CLI, 'serve', '--mock'],
  );
  assert.match((await ask('{ names }')).data.names.join(), /^names \d+,names \d+$/);
  assert.equal(output.stderr, '');
});
