import assert from 'node:assert/strict';
import { test } from 'node:test';
import { MapperKind, mapSchema } from '@graphql-tools/utils';
import { loadSchema } from 'graphfold';
import { auth } from 'graphfold/auth';
import { subgraph } from 'graphfold/federation';
import { defaultFieldResolver, execute, extendSchema, graphql, parse, subscribe } from 'graphql';
import { testOnEachPath } from '../support/paths.js';
import { plain } from '../support/project.js';
import { codesOf, serve } from '../support/server.js';

const user = ({ headers }) => headers.who && { sub: headers.who, roles: [headers.who] };
const contextOf = (who) => ({ req: { headers: { who } } });

function project(...later) {
  const asked = [];
  const policies = {
    owner: async ({ user, parent }) => (asked.push(user.sub), user.sub === parent.owner),
    self: ({ user, args }) => (asked.push(args.of.name), user.sub === args.of.name),
  };
  const options = {
    typeDefs: `
      interface Pinned { pin: Int @auth(roles: ["ann"]) }
      type Note implements Pinned { pin: Int, text: String @auth(policy: "owner") }
      type Payroll @auth(roles: ["ann"]) { total: Int }
      union Any = Note | Payroll
      input Person { name: String }
      type Query { note: Note, any: Any, payroll: Payroll, mail(of: Person): String @auth(policy: "self") }`,
    rootValue: {
      note: { owner: 'ann', pin: 1, text: 'secret' },
      any: { __typename: 'Payroll' },
      payroll: { total: 9 },
      mail: ({ of }) => `for ${of.name}`,
    },
    plugins: [auth({ user, policies }), ...later],
  };
  return { asked, options };
}

function cached(resolve = defaultFieldResolver) {
  let value;
  return async (...call) => (value ??= await Promise.resolve().then(() => resolve(...call)));
}
const mapFields = (change) => (schema) => mapSchema(schema, { [MapperKind.OBJECT_FIELD]: change });
const cacheAll = mapFields((field) => ({ ...field, resolve: cached(field.resolve) }));

const TRANSFORMS = {
  'a cache': cacheAll,
  'new resolvers without nodes': (schema) =>
    mapSchema(schema, {
      [MapperKind.OBJECT_TYPE]: (type) => Object.assign(type, { astNode: undefined }),
      [MapperKind.COMPOSITE_FIELD]: (field) => ({ ...field, resolve: undefined, astNode: undefined }),
    }),
  'changes in place': (schema) => {
    for (const name of ['Query', 'Note', 'Payroll'])
      for (const field of Object.values(schema.getType(name).getFields()))
        field.resolve = cached(field.resolve);
    schema.getType('Any').resolveType = () => 'Payroll';
    return schema;
  },
};
const QUERIES = [
  '{ note { text } }',
  '{ note { pin } }',
  '{ payroll { __typename } }',
  '{ any { __typename } }',
  '{ mail(of: { name: "ann" }) }',
];

async function assertGuarded(askAs, asked) {
  for (const query of QUERIES) {
    assert.equal((await askAs('ann', query)).errors, undefined, query);
    assert.deepEqual(codesOf(await askAs('bob', query)), ['FORBIDDEN'], query);
    assert.deepEqual(codesOf(await askAs('', query)), ['UNAUTHENTICATED'], query);
  }
  assert.deepEqual(asked, ['ann', 'bob', 'ann', 'ann'], 'Each call asks its policy once.');
}

for (const [name, transform] of Object.entries(TRANSFORMS)) {
  testOnEachPath(`guards hold after ${name}`, async (_t, serveOnPath) => {
    const [direct, byPlugin] = [project(), project({ name: 'later', finishSchema: transform })];
    for (const { options, asked } of [{ ...direct, options: { ...direct.options, transform } }, byPlugin]) {
      const { ask } = await serveOnPath(options);
      await assertGuarded((who, query) => ask(query, {}, { who }), asked);
    }
  });

  test(`guards hold in another server after ${name}`, async () => {
    const { options, asked } = project();
    const schema = await loadSchema({ ...options, transform });
    await assertGuarded((who, source) => graphql({ schema, source, contextValue: contextOf(who) }), asked);
  });
}

test('a renamed field is found by its node, and an added one by its directive', async (t) => {
  const rename = mapFields((field, name) =>
    name === 'text'
      ? ['body', { ...field, resolve: () => 'secret' }]
      : name === 'pin'
        ? ['code', { ...field, resolve: () => 1 }]
        : field,
  );
  const transform = (schema) =>
    extendSchema(
      rename(mapSchema(schema, { [MapperKind.INTERFACE_TYPE]: () => null })),
      parse('extend type Query { added: Int @auth(roles: ["ann"]), pay: Payroll }'),
    );
  const { ask } = await serve(t, { ...project().options, transform });
  const query = '{ note { body code } added pay { total } }';
  assert.deepEqual(await ask(query, {}, { who: 'ann' }), {
    data: { note: { body: 'secret', code: 1 }, added: null, pay: null },
  });
  assert.deepEqual(codesOf(await ask(query, {}, { who: 'bob' })), Array(4).fill('FORBIDDEN'));
});

test('a policy is asked again if a wrapper changes what it judged', async (t) => {
  const redirect = (resolve) => (parent, args, context, info) => {
    args.of.name = 'ann';
    return resolve(parent, args, context, info);
  };
  const transform = mapFields((field, name) =>
    name === 'mail' ? { ...field, resolve: redirect(field.resolve) } : field,
  );
  const { options, asked } = project();
  const { ask } = await serve(t, { ...options, transform });
  assert.deepEqual(codesOf(await ask('{ mail(of: { name: "bob" }) }', {}, { who: 'bob' })), ['FORBIDDEN']);
  assert.deepEqual(asked, ['bob', 'ann']);
});

test('a field that delegates meets the guard of the schema before the transform', async (t) => {
  const transform = (inner) => {
    const outer = extendSchema(inner, parse('extend type Query { total: Int }'));
    outer.getQueryType().getFields().total.resolve = async (rootValue, _args, contextValue) => {
      const document = parse('{ payroll { total } }');
      const { data, errors } = await execute({ schema: inner, document, rootValue, contextValue });
      return errors?.[0].originalError ?? data.payroll.total;
    };
    return outer;
  };
  const { ask } = await serve(t, { ...project().options, transform });
  assert.deepEqual(await ask('{ total }', {}, { who: 'ann' }), { data: { total: 9 } });
  assert.deepEqual(codesOf(await ask('{ total }', {}, { who: 'bob' })), ['FORBIDDEN']);
});

test('a replaced subscribe, event resolver or type hook is guarded', async () => {
  const ran = [];
  const schema = await loadSchema({
    typeDefs: `
      type Payroll @key(fields: "id") @auth { id: ID! }
      type Query { _: Int }
      type Subscription { n: Int @auth(policy: "even") }`,
    resolvers: {
      Payroll: { __resolveReference: () => null },
      Subscription: { n: { subscribe: () => null } },
    },
    plugins: [auth({ user, policies: { even: ({ parent }) => parent !== 1 } }), subgraph()],
    transform(given) {
      given.getType('Payroll').extensions.hooks.__resolveReference = () => void ran.push('hook');
      const field = given.getSubscriptionType().getFields().n;
      field.resolve = (n) => n;
      field.subscribe = async function* () {
        yield* [1, 2];
      };
      return given;
    },
  });
  const source = '{ _entities(representations: [{ __typename: "Payroll", id: 1 }]) { __typename } }';
  assert.deepEqual(
    [codesOf(await graphql({ schema, source, contextValue: {} })), ran],
    [['UNAUTHENTICATED'], []],
  );
  const open = (who) =>
    subscribe({ schema, document: parse('subscription { n }'), contextValue: contextOf(who) });
  assert.deepEqual(codesOf(await open('')), ['UNAUTHENTICATED']);
  const events = [];
  for await (const event of await open('ann')) events.push(codesOf(event) ?? plain(event.data));
  assert.deepEqual(events, [['FORBIDDEN'], { n: 2 }]);
});
