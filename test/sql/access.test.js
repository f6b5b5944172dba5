import assert from 'node:assert/strict';
import { test } from 'node:test';
import { auth } from 'graphfold/auth';
import { createDatabase, serveTables } from '../support/database.js';

const SHOP = `
  create table customer (id serial primary key, name text not null, salary int, margin int);
  create table invoice (id serial primary key, customer_id int not null references customer, total int not null);
  create table line (id serial primary key, invoice_id int not null references invoice);
  create table friend (customer_id int references customer, friend_id int references customer, primary key (customer_id, friend_id));
  insert into customer (name, salary, margin) values ('Ann', 10, 1), ('Bo', 20, 2);
  insert into invoice (customer_id, total) values (1, 5), (2, 900), (1, 7);
  insert into line (invoice_id) values (1), (2);
  insert into friend values (1, 2), (2, 1)`;
const SCHEMA = `
  type Customer @table {
    id: ID!
    name: String! @filter @order
    salary: Int @auth(roles: ["hr"]) @filter @order
    margin: Int @visible(to: ["staff"]) @filter @order
    invoices: InvoiceConnection! @relation @filter
    friends: [Customer!]! @relation(through: "friend", via: ["customer_id"]) @filter
  }
  type Friend @table(rows: "own") { friendId: Int! }
  type Invoice @table(rows: "own") @auth { id: ID!  customerId: Int!  total: Int! @filter }
  type Line @table { id: ID!  invoice: Invoice @relation @filter }
  type Query {
    customers(where: CustomerFilter, orderBy: [CustomerOrder!]): [Customer!]! @list
    invoice(id: ID!): Invoice @find
    invoices: InvoiceConnection @list
    lines(where: LineFilter): [Line!]! @list
  }
  type Mutation {
    add(total: Int!, customerId: Int): Invoice @insert
    change(id: ID!, total: Int, customerId: Int): Invoice @update
    remove(id: ID!): Boolean @delete(type: "Invoice")
  }`;
const as = (user) => ({ 'x-user': JSON.stringify(user) });
const ANN = as({ id: 1 });
const ownRows = async ({ context }) => context.user?.isAdmin ?? { customerId: { eq: context.user?.id } };
const serveShop = (t, own = ownRows) =>
  serveTables(t, SHOP, SCHEMA, {
    plugins: [auth({ user: (req) => JSON.parse(req.headers['x-user'] ?? 'null') })],
    audience: ({ user }) => user?.audience,
    sql: { rows: { own } },
  });

test('a rule holds in finds, lists, counts, relations, join tables and relation filters', async (t) => {
  const { data } = await serveShop(t);
  const query = `{
    mine: invoice(id: 1) { total }  other: invoice(id: 2) { total }
    invoices { totalCount nodes { total } }
    customers { invoices { totalCount } friends { name } }
    lines { invoice { total } }
    big: customers(where: { invoices: { some: { total: { gt: 100 } } } }) { name }
    small: customers(where: { invoices: { every: { total: { lt: 100 } } } }) { name }
    liked: customers(where: { friends: { some: {} } }) { name }
    bigLines: lines(where: { invoice: { total: { gt: 100 } } }) { id }
  }`;
  assert.deepEqual(await data(query, {}, ANN), {
    mine: { total: 5 },
    other: null,
    invoices: { totalCount: 2, nodes: [{ total: 5 }, { total: 7 }] },
    customers: [
      { invoices: { totalCount: 2 }, friends: [{ name: 'Bo' }] },
      { invoices: { totalCount: 0 }, friends: [] },
    ],
    lines: [{ invoice: { total: 5 } }, { invoice: null }],
    big: [],
    small: [{ name: 'Ann' }, { name: 'Bo' }],
    liked: [{ name: 'Ann' }],
    bigLines: [],
  });
  for (const [isAdmin, totalCount] of [
    [true, 3],
    [false, 0],
  ])
    assert.deepEqual(await data('{ invoices { totalCount } }', {}, as({ isAdmin })), {
      invoices: { totalCount },
    });
});

test('a rule holds before and after a write, and fills in what it fixes', async (t) => {
  const { data, refusal, database } = await serveShop(t);
  assert.deepEqual(
    await data(
      'mutation { change(id: 2, total: 0) { total } remove(id: 2) add(total: 1) { customerId } }',
      {},
      ANN,
    ),
    {
      change: null,
      remove: false,
      add: { customerId: 1 },
    },
  );
  const forbidden = 'FORBIDDEN: You are not allowed to do this.';
  assert.equal(
    await refusal('mutation { change(id: 1, customerId: 2, total: 0) { id } }', {}, ANN),
    forbidden,
  );
  assert.equal(await refusal('mutation { add(customerId: 2, total: 0) { id } }', {}, ANN), forbidden);
  assert.equal(
    await refusal('mutation { add(customerId: 9, total: 0) { id } }', {}, as({ isAdmin: false })),
    forbidden,
  );
  assert.equal(await refusal('mutation { remove(id: 3) }'), 'UNAUTHENTICATED: You must be signed in.');
  assert.deepEqual(
    (await database.run('select total from invoice order by id')).map(({ total }) => total),
    [5, 900, 7, 1],
  );
});

test('a mistake in a rule is a masked error, never all rows', async (t) => {
  let verdict;
  const { ask, logged } = await serveShop(t, () => verdict);
  for (verdict of [
    undefined,
    null,
    {},
    1,
    { customerId: undefined },
    { customerId: {} },
    { customerId: 1 },
    { customerId: { eq: undefined } },
    { customerId: { in: [undefined] } },
    { customerId: { is: 1 } },
    { nope: { eq: 1 } },
    { and: [] },
    { or: [{}] },
  ]) {
    const { data, errors } = await ask('{ invoices { totalCount } }', {}, ANN);
    assert.deepEqual([data, errors[0].message], [{ invoices: null }, 'Internal server error']);
    assert.match(logged.pop().error.message, /^The rule for the rows of Invoice is wrong: its result/);
  }
});

test('a rule may follow relations, and may query the database before a write', async (t) => {
  const own = async ({ context }) => {
    const { name } = await context.db
      .selectFrom('customer')
      .select('name')
      .where('id', '=', 2)
      .executeTakeFirst();
    return { customer: { name: { eq: name } } };
  };
  const { data } = await serveTables(
    t,
    SHOP,
    `type Customer @table { id: ID! } type Invoice @table(rows: "own") { total: Int!  customer: Customer! @relation }
    type Query { invoices: [Invoice!]! @list } type Mutation { change(id: ID!, total: Int): Invoice @update }`,
    { sql: { rows: { own } } },
  );
  assert.deepEqual(
    await data('mutation { a: change(id: 1, total: 3) { total } b: change(id: 2, total: 3) { total } }'),
    { a: null, b: { total: 3 } },
  );
  assert.deepEqual(await data('{ invoices { total } }'), { invoices: [{ total: 3 }] });
});

test('no count, filter or order gets round @auth or @visible', async (t) => {
  const { data, refusal } = await serveShop(t);
  for (const query of [
    '{ invoices { totalCount } }',
    '{ customers(where: { invoices: { none: {} } }) { id } }',
    '{ lines(where: { not: { invoice: {} } }) { id } }',
  ])
    assert.match(await refusal(query), /^UNAUTHENTICATED/, query);
  for (const [field, user, code] of [
    ['salary', { roles: ['hr'] }, /^FORBIDDEN/],
    ['margin', { audience: 'staff' }, /^GRAPHQL_VALIDATION_FAILED/],
  ]) {
    for (const args of [`where: { or: [{ ${field}: { isNull: false } }] }`, `orderBy: { ${field}: ASC }`]) {
      assert.match(await refusal(`{ customers(${args}) { id } }`, {}, ANN), code);
      assert.equal((await data(`{ customers(${args}) { id } }`, {}, as(user))).customers.length, 2);
    }
  }
});

test('the generated types of a hidden table are hidden', async (t) => {
  const typeDefs = `type Line @table @visible(to: ["staff"]) { id: ID! @filter @order }
    type Query { up: Int  lines(where: LineFilter, orderBy: [LineOrder!]): LineConnection @list }`;
  const { data } = await serveTables(t, SHOP, typeDefs, { audience: () => 'public', rootValue: { up: 1 } });
  assert.doesNotMatch(JSON.stringify(await data('{ __schema { types { name } } }')), /Line/);
});

test('a cursor does not show a key that is guarded, and holds across replicas', async (t) => {
  const database = await createDatabase(
    "create table account (email text primary key, name text); insert into account values ('ann@example.com', 'Ann'), ('bo@example.com', 'Bo')",
  );
  const typeDefs =
    'type Account @table { email: String @auth  name: String } type Query { accounts(first: Int, after: String): AccountConnection! @list }';
  const replica = (cursorSecret) =>
    serveTables(t, database, typeDefs, { plugins: [auth()], sql: { cursorSecret } });
  const warn = t.mock.method(console, 'warn', () => {});
  const [one, two, other] = [
    await replica('a secret of the test'),
    await replica('a secret of the test'),
    await replica(undefined),
  ];
  assert.equal(warn.mock.callCount(), 1);
  assert.match(warn.mock.calls[0].arguments.at(-1), /cursors are encrypted[^]*cursorSecret/);

  const query =
    'query ($after: String) { accounts(first: 1, after: $after) { edges { cursor node { name } } } }';
  const [{ cursor }] = (await one.data(query)).accounts.edges;
  assert.doesNotMatch(Buffer.from(cursor, 'base64url').toString(), /example/);
  assert.equal((await two.data(query, { after: cursor })).accounts.edges[0].node.name, 'Bo');
  assert.match(await other.refusal(query, { after: cursor }), /^BAD_USER_INPUT/);
});
