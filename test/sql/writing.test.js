import assert from 'node:assert/strict';
import { test } from 'node:test';
import { serveTables } from '../support/database.js';

const TABLES = `
  create table team (id serial primary key);
  create table member (
    id serial primary key, handle text not null unique, bio text default 'new', age int check (age >= 0),
    team_id int references team deferrable initially deferred, version int not null default 1
  );
  create table loose (code int, note text);
  insert into team default values;
  insert into member (handle, bio, team_id) values ('ann', 'old', 1);
  insert into loose values (1, 'a'), (1, 'b')`;
const SCHEMA = `
  type Team @table { id: ID!  members: [Member!]! @relation }
  type Member @table { id: ID!  name: String! @column(name: "handle")  bio: String  age: Int  team: Team @relation }
  type Loose @table(key: ["code"]) { note: String }
  input MemberInput { name: String  bio: String  age: Int  team: ID @column(name: "team_id") }
  input NewMember { name: String! }
  input Renaming { id: ID!  name: String! }
  type Query { members: [Member!]! @list }
  type Mutation {
    addTeam: Team! @insert
    add(input: MemberInput!): Member @insert
    addAll(inputs: [NewMember!]!, age: Int): [Member!] @insert
    change(id: ID!, input: MemberInput!, version: Int @equals): Member @update
    rename(input: Renaming!): Member! @update
    describe(name: String!, bio: String): Boolean @update(type: "Member")
    remove(id: ID!): Member @delete
    removeTeam(id: ID!): Boolean @delete(type: "Team")
    removeLoose(code: Int!): Loose @delete
  }`;

test('an absent field is left alone, and null is NULL', async (t) => {
  const { data, refusal } = await serveTables(t, TABLES, SCHEMA);
  assert.deepEqual(
    await data(`mutation {
      addTeam { id members { id } }
      a: add(input: { name: "x'); drop table member; --", team: 2 }) { id name bio team { members { id } } }
      b: add(input: { name: "cy", bio: null }) { bio }
      c: change(id: 1, input: { age: 30 }) { bio age }
      d: change(id: 1, input: { bio: null }, version: 1) { bio age }
      e: change(id: 1, input: {}) { name }
      f: change(id: 1, input: { age: 1 }, version: 2) { age }
      g: change(id: "abc", input: { age: 1 }) { age }
      rename(input: { id: 1, name: "anna" }) { name age }
      describe(name: "cy", bio: "hi")
      remove(id: 3) { name bio }
      again: remove(id: 3) { name }
    }`),
    {
      addTeam: { id: '2', members: [] },
      a: { id: '2', name: "x'); drop table member; --", bio: 'new', team: { members: [{ id: '2' }] } },
      b: { bio: null },
      c: { bio: 'old', age: 30 },
      d: { bio: null, age: 30 },
      e: { name: 'ann' },
      f: null,
      g: null,
      rename: { name: 'anna', age: 30 },
      describe: true,
      remove: { name: 'cy', bio: 'hi' },
      again: null,
    },
  );
  assert.equal(
    await refusal('mutation { rename(input: { id: 9, name: "x" }) { id } }'),
    'NOT_FOUND: There is no such Member.',
  );
});

test('a broken constraint is a coded error that names no table, and undoes its whole field', async (t) => {
  const { data, refusal, logged, database } = await serveTables(t, TABLES, SCHEMA);
  const reference = 'FOREIGN_KEY_VIOLATION: This would leave a reference to a record that does not exist.';
  for (const [field, expected] of [
    [
      'addAll(inputs: [{ name: "bo" }, { name: "ann" }]) { id }',
      'UNIQUE_VIOLATION: A record with these values exists already.',
    ],
    ['add(input: { name: "bo", team: 7 }) { id }', reference],
    ['removeTeam(id: 1)', reference],
    ['change(id: 1, input: { name: null }) { id }', 'NOT_NULL_VIOLATION: A required value is missing.'],
    ['change(id: 1, input: { age: -1 }) { id }', 'CHECK_VIOLATION: These values are not allowed.'],
    [
      'add(input: { name: "bo", team: "abc" }) { id }',
      'BAD_USER_INPUT: "input.team" must be a whole number of at most 64 bits.',
    ],
  ])
    assert.equal(await refusal(`mutation { ${field} }`), expected);
  assert.deepEqual(await data('{ members { name age } }'), { members: [{ name: 'ann', age: null }] });
  assert.deepEqual(
    await data('mutation { addAll(inputs: [{ name: "z" }, { name: "b" }], age: 4) { name age } }'),
    {
      addAll: [
        { name: 'z', age: 4 },
        { name: 'b', age: 4 },
      ],
    },
  );

  assert.equal(
    await refusal('mutation { removeLoose(code: 1) { note } }'),
    'INTERNAL_SERVER_ERROR: Internal server error',
  );
  assert.equal(
    logged[0].error.message,
    'Mutation.removeLoose would have changed 2 rows, so it changed none.',
  );
  assert.equal((await database.run('select * from loose')).length, 2);
});

test('concurrent writes and reads each get their own transaction', async (t) => {
  const { ask, data } = await serveTables(t, TABLES, SCHEMA);
  const bodies = await Promise.all(
    Array.from({ length: 60 }, (_, n) =>
      ask(
        n % 3 === 0
          ? '{ members { id } }'
          : `mutation { addAll(inputs: [{ name: "a${n}" }, { name: "${n % 3 === 1 ? 'ann' : `b${n}`}" }]) { id } }`,
      ),
    ),
  );
  assert.equal(bodies.filter(({ errors }) => errors).length, 20);
  assert.equal((await data('{ members { id } }')).members.length, 41);
});

test('middleware may add a column that the input lacks', async (t) => {
  const middleware = {
    'Mutation.add': (resolve, root, { input }) => resolve(root, { input: { ...input, teamId: 1 } }),
  };
  const { data } = await serveTables(t, TABLES, SCHEMA, { middleware });
  assert.deepEqual(await data('mutation { add(input: { name: "bo" }) { team { id } } }'), {
    add: { team: { id: '1' } },
  });
});
