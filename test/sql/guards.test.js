import assert from 'node:assert/strict';
import { test } from 'node:test';
import { guard, notAGuard } from 'graphfold';
import { auth } from 'graphfold/auth';
import { cache } from 'graphfold/cache';
import { GraphQLError } from 'graphql';
import { serveTables, tableProblemsOf } from '../support/database.js';

const HINT = '@cacheControl(maxAge: 60)';
const tableOf = (org) => `
  create table person (id serial primary key, name text, org text, salary int);
  insert into person values (1, 'Ann', '${org}', 10), (2, 'Bob', 'b', 20);`;
const PEOPLE = tableOf('a');
const schemaWith = (onField, onType = '') => `
  type Person @table ${HINT} ${onType} { id: ID!  name: String  salary: Int @filter @order ${onField} }
  type Query {
    people(where: PersonFilter, orderBy: [PersonOrder!], salary: Int @equals): [Person!] @list
    page: PersonConnection @list
    ownPage: PersonConnection
  }
  type Mutation { remove(id: ID!): Boolean @delete(type: "Person") }`;
const BY_SALARY = ['where: { salary: { gt: 15 } }', 'orderBy: { salary: DESC }', 'salary: 20'].map(
  (args) => `{ people(${args}) { name } }`,
);
const rootValue = { ownPage: { totalCount: 2 } };
const user = ({ headers: { who } }) => who && { sub: who, plan: who, roles: [who] };

/** The third party's guard of docs/plugins.md. */
const plans = {
  name: 'plans',
  typeDefs: 'directive @plan(is: String!) on FIELD_DEFINITION | OBJECT',
  directives: {
    plan: ({ is }) =>
      guard({
        allowsCaller: (context) => context.user?.plan === is,
        cacheKey: (context) => context.user.plan,
      }),
  },
};

test("a third party's guard holds in a filter, an order, @equals and the cache", async (t) => {
  const plugins = [cache({ session: () => 'one for all' }), plans, auth({ user })];
  const { data, refusal, statements } = await serveTables(t, PEOPLE, schemaWith('@plan(is: "gold")'), {
    plugins,
    rootValue,
    counts: true,
  });
  for (const query of ['{ people { salary } }', ...BY_SALARY]) {
    const answer = await data(query, {}, { who: 'gold' });
    assert.deepEqual([await data(query, {}, { who: 'gold' }), statements], [answer, []]);
    assert.match(await refusal(query, {}, { who: 'free' }), /^FORBIDDEN/, query);
  }
  assert.equal((await data('{ people { name } }')).people.length, 2);
});

test("a type's guard holds for its count and for a Boolean mutation, whoever resolves them", async (t) => {
  for (const use of ['@plan(is: "gold")', '@auth(roles: ["gold"])']) {
    const { data, refusal } = await serveTables(t, PEOPLE, schemaWith('', use), {
      plugins: [plans, cache(), auth({ user })],
      rootValue,
    });
    for (const query of [
      '{ page { totalCount } }',
      '{ ownPage { totalCount } }',
      'mutation { remove(id: 1) }',
    ]) {
      assert.match(await refusal(query, {}, { who: 'free' }), /^FORBIDDEN/, query);
      await data(query, {}, { who: 'gold' });
    }
  }
});

test("an @auth of one's own still holds in a filter", async (t) => {
  const signedIn = () => (resolve, _parent, _args, context) =>
    context.user ? resolve() : new GraphQLError('No.');
  t.mock.method(console, 'warn', () => {});
  const { data, refusal } = await serveTables(
    t,
    PEOPLE,
    `directive @auth on FIELD_DEFINITION ${schemaWith('@auth')}`,
    {
      directives: { auth: signedIn },
      context: ({ req }) => ({ user: user(req) }),
      plugins: [cache()],
      rootValue,
    },
  );
  for (const query of BY_SALARY) {
    await data(query, {}, { who: 'ann' });
    assert.match(await refusal(query), /^UNAUTHENTICATED/);
  }
});

test('a handler around a filtered field is warned of, or refused if it is a guard that needs the record', async (t) => {
  const typeDefs = `directive @mark on FIELD_DEFINITION ${schemaWith('@mark').replace(HINT, '')}`;
  const handler = () => (resolve) => resolve();
  const warn = t.mock.method(console, 'warn', () => {});
  for (const mark of [notAGuard(handler), handler])
    await serveTables(t, PEOPLE, typeDefs, { directives: { mark }, rootValue });
  assert.deepEqual(
    warn.mock.calls.map((call) => call.arguments[1].split('\n')[0]),
    ['warning: A filter or an order reads Person.salary without running @mark.'],
  );
  const [[message]] = await tableProblemsOf(
    PEOPLE,
    typeDefs,
    {},
    { directives: { mark: guard(handler) }, rootValue },
  );
  assert.match(message, /^This @mark judges one record at a time.*Person\.salary/);
});

test('what compares a hidden field is hidden with it', async (t) => {
  const typeDefs = `
    type Person @table { id: ID!  name: String  salary: Int @visible(to: ["hr"]) }
    input Mine { name: StringFilter  salary: IntFilter }
    type Query { people(where: Mine, salary: Int @equals): [Person!] @list }`;
  const { data, refusal } = await serveTables(t, PEOPLE, typeDefs, {
    audience: ({ req }) => req.headers.who,
  });
  for (const query of [BY_SALARY[0], BY_SALARY[2]]) {
    assert.deepEqual(await data(query, {}, { who: 'hr' }), { people: [{ name: 'Bob' }] });
    assert.match(await refusal(query), /^GRAPHQL_VALIDATION_FAILED/);
  }
});

test("a cached answer follows its rule's result, whatever the rule reads", async (t) => {
  const { data, statements } = await serveTables(
    t,
    PEOPLE,
    `type Person @table(rows: "own") ${HINT} { name: String } type Query { people: [Person!] @list }`,
    {
      context: ({ req }) => ({ org: req.headers.org }),
      sql: { rows: { own: async ({ context }) => ({ org: { eq: context.org } }) } },
      plugins: [cache({ session: () => 'ann' })],
      counts: true,
    },
  );
  const seen = [];
  for (const org of 'aba')
    seen.push([(await data('{ people { name } }', {}, { org })).people[0].name, statements.length]);
  assert.deepEqual(seen, [
    ['Ann', 1],
    ['Bob', 1],
    ['Ann', 0],
  ]);
});

test('a store is shared by the endpoints of one database, and by no other', async (t) => {
  const entries = new Map();
  const store = {
    read: (key) => ({ stamp: 0, entry: entries.get(key) }),
    write: (key, entry) => void entries.set(key, entry),
    evict() {},
  };
  const start = (database) =>
    serveTables(
      t,
      database,
      `type Person @table ${HINT} { id: ID!  org: String } type Query { person(id: ID!): Person @find }`,
      { plugins: [cache({ store })] },
    );
  const one = await start(tableOf('one'));
  const orgs = [];
  for (const { data } of [one, await start(tableOf('two')), await start(one.database)])
    orgs.push((await data('{ person(id: 1) { org } }')).person.org);
  assert.deepEqual([orgs, entries.size], [['one', 'two', 'one'], 2]);
});

test("a write evicts every type of its table, and a row's old id", async (t) => {
  const typeDefs = `
    type Person @table ${HINT} { id: ID!  name: String }
    type Card @table(name: "person") ${HINT} { name: String }
    input Changes { id: ID }
    type Query { person(id: ID!): Person @find  cards: [Card!]! @list }
    type Mutation { rename(id: ID!, name: String): Person @update  move(id: ID!, input: Changes!): Person @update }`;
  const { data } = await serveTables(t, PEOPLE, typeDefs, { plugins: [cache()] });
  const read = async () => [
    (await data('{ cards { name } }')).cards[0].name,
    (await data('{ person(id: 2) { id } }')).person,
  ];
  await read();
  await data('mutation { rename(id: 1, name: "Eve") { id } }');
  assert.deepEqual(await read(), ['Eve', { id: '2' }]);
  await data('mutation { move(id: 2, input: { id: 9 }) { id } }');
  assert.deepEqual(await read(), ['Eve', null]);
});
