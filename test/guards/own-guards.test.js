import assert from 'node:assert/strict';
import { test } from 'node:test';
import { MapperKind, mapSchema } from '@graphql-tools/utils';
import { guard, notAGuard } from 'graphfold';
import { cache } from 'graphfold/cache';
import { currentBuild } from 'graphfold/plugin';
import { rateLimit } from 'graphfold/rate-limit';
import { uploads } from 'graphfold/uploads';
import { defaultFieldResolver, execute, GraphQLError, parse } from 'graphql';
import { testOnEachPath } from '../support/paths.js';
import { withWarnings } from '../support/project.js';
import { codesOf, serve } from '../support/server.js';

const context = ({ req }) => ({ who: req.headers.who });
const isAdmin = ({ who }) => who === 'admin';
const onlyAdmins = (resolve, _parent, _args, given) =>
  isAdmin(given) ? resolve() : new GraphQLError('No.', { extensions: { code: 'FORBIDDEN' } });

const typeDefs = `
  directive @admin on FIELD_DEFINITION | OBJECT
  type Payroll @admin { total: Int }
  type Person { salary: Int @admin }
  union Any = Payroll | Person
  type Query { person: Person, payroll: Payroll, any: Any }`;
const rootValue = { person: { salary: 9 }, payroll: { total: 1 }, any: { __typename: 'Payroll' } };

function remembering(resolve = defaultFieldResolver) {
  let value;
  return async (...call) =>
    (value ??= await Promise.resolve()
      .then(() => resolve(...call))
      .then((got) => (got instanceof Error ? Promise.reject(got) : got)));
}
const cacheAll = (schema) =>
  mapSchema(schema, {
    [MapperKind.OBJECT_FIELD]: (field) => ({ ...field, resolve: remembering(field.resolve) }),
  });

const FOR_CALLERS = {
  'checks as a directive': { directives: { admin: guard({ allowsCaller: isAdmin }) } },
  'checks from a directive': { directives: { admin: () => guard({ allowsCaller: isAdmin }) } },
  'checks as middleware': {
    directives: { admin: notAGuard(() => (resolve) => resolve()) },
    middleware: {
      'Payroll.*': guard({ allowsCaller: isAdmin }),
      '*.salary': guard({ allowsCaller: isAdmin }),
    },
  },
};
const FOR_CALLS = {
  'a handler': { directives: { admin: guard(() => onlyAdmins) } },
  'the middleware of a handler': { directives: { admin: () => guard(onlyAdmins) } },
  allowsCall: { directives: { admin: guard({ allowsCall: async (call) => isAdmin(call.context) }) } },
};

for (const [name, options] of Object.entries({ ...FOR_CALLERS, ...FOR_CALLS })) {
  testOnEachPath(`a declared guard holds behind a caching transform: ${name}`, async (_t, start) => {
    const { ask } = await start({ typeDefs, rootValue, context, transform: cacheAll, ...options });
    const ofTypes = name in FOR_CALLERS ? ['{ payroll { __typename } }', '{ any { __typename } }'] : [];
    for (const query of ['{ person { salary } }', '{ payroll { total } }', ...ofTypes]) {
      assert.equal(codesOf(await ask(query, {}, { who: 'admin' })), undefined, query);
      assert.deepEqual(codesOf(await ask(query, {}, { who: 'bob' })), ['FORBIDDEN'], query);
    }
  });
}

test('a guard that changes the result runs once, outside other middleware', async (t) => {
  const { ask } = await serve(t, {
    typeDefs: 'type Query { word: String }',
    rootValue: { word: 'a' },
    middleware: {
      '*': async (resolve) => `${await resolve()}b`,
      'Query.word': guard(async (resolve) => `${await resolve()}!`),
    },
    transform: cacheAll,
  });
  assert.deepEqual(await ask('{ word }'), { data: { word: 'ab!' } });
});

test('a check that gives nothing refuses, and one that is async by mistake fails', async (t) => {
  const { ask, logged } = await serve(t, {
    typeDefs: 'type Query { a: Int, b: Int }',
    rootValue: { a: 1, b: 2 },
    middleware: {
      'Query.a': guard({ allowsCaller() {} }),
      'Query.b': guard({ allowsCaller: async () => false }),
    },
  });
  assert.deepEqual(codesOf(await ask('{ a b }')), ['FORBIDDEN', 'INTERNAL_SERVER_ERROR']);
  assert.match(logged[0].error.message, /allowsCaller\(\) cannot be async/);
  assert.throws(() => guard({ allowCaller: isAdmin }), /allowsCaller/);
  assert.throws(() => guard({}), /needs a function/);
});

test('a guard still guards inside a function that hides it', async (t) => {
  const hidden = guard({ allowsCaller: isAdmin });
  const { ask } = await serve(t, {
    typeDefs: 'type Query { a: Int }',
    rootValue: { a: 1 },
    context,
    middleware: { '*': (...call) => hidden(...call) },
  });
  assert.deepEqual(
    [codesOf(await ask('{ a }')), await ask('{ a }', {}, { who: 'admin' })],
    [['FORBIDDEN'], { data: { a: 1 } }],
  );
});

test('a refused caller uses up no quota, and a copied context pays once', async (t) => {
  const copying = (field) => ({
    ...field,
    resolve: (parent, args, given, info) => field.resolve(parent, args, { ...given }, { ...info }),
  });
  const { ask } = await serve(t, {
    typeDefs:
      'directive @admin on FIELD_DEFINITION type Query { a: Int @admin @rateLimit(max: 2, window: "1m", perClient: false) }',
    rootValue: { a: 1 },
    context,
    directives: { admin: guard({ allowsCaller: isAdmin }) },
    plugins: [rateLimit()],
    transform: (schema) => mapSchema(schema, { [MapperKind.OBJECT_FIELD]: copying }),
  });
  assert.deepEqual(codesOf(await ask('{ a b: a c: a }')), Array(3).fill('FORBIDDEN'));
  assert.deepEqual(codesOf(await ask('{ a b: a c: a }', {}, { who: 'admin' })), ['RATE_LIMITED']);
});

test('a directive that looks like a guard is reported unless something enforces it', async (t) => {
  const warningsOf = async (name, options, args = '') => {
    const sdl = `directive @${name}(roles: [String]) on FIELD_DEFINITION type Query { a: Int @${name}${args}, b: Int }`;
    return (await withWarnings(t, {}, { typeDefs: sdl, rootValue: { a: 1, b: 1 }, ...options })).warnings;
  };
  for (const name of ['auth', 'requireAuth', 'hasRole', 'isAuthenticated', 'admin_only', 'loginRequired'])
    assert.match(await warningsOf(name), new RegExp(`Nothing enforces @${name},`));
  assert.match(await warningsOf('only', {}, '(roles: ["a"])'), /Nothing enforces @only/);
  assert.match(
    await warningsOf('auth', { plugins: [{ name: 'other', finishSchema() {} }] }),
    /Nothing enforces/,
  );
  assert.match(
    await warningsOf('auth', { middleware: { 'Query.b': (resolve) => resolve() } }),
    /Nothing enforces/,
  );
  assert.match(await warningsOf('auth', { plugins: [uploads()] }), /Nothing enforces/);
  for (const name of [
    'author',
    'owner',
    'cachePolicy',
    'accessLog',
    'roleLabel',
    'skipAuth',
    'allowAnonymous',
  ])
    assert.equal(await warningsOf(name), '', name);
  assert.equal(
    await warningsOf('auth', {
      plugins: [{ name: 'own', finishSchema: (schema) => void schema.getDirective('auth') }],
    }),
    '',
  );
});

test('an undeclared handler around a publicly cached field is warned of, by name', async (t) => {
  const warningsOf = async (handler) => {
    const sdl =
      'directive @mark on FIELD_DEFINITION type Query { a: Int @mark @cacheControl(maxAge: 9), b: Int @mark }';
    const options = {
      typeDefs: sdl,
      rootValue: { a: 1, b: 1 },
      directives: { mark: handler },
      plugins: [cache()],
    };
    return (await withWarnings(t, {}, options)).warnings;
  };
  assert.match(
    await warningsOf(() => onlyAdmins),
    /The cache gives Query\.a to every client without running @mark\./,
  );
  for (const declare of [guard, notAGuard]) assert.equal(await warningsOf(declare(() => onlyAdmins)), '');
});

test('a transform that wraps a publicly cached field is warned of, and as a guard has nothing stored', async (t) => {
  const shield = (schema) =>
    mapSchema(schema, {
      [MapperKind.OBJECT_FIELD]: (field) => ({
        ...field,
        resolve: (...call) => onlyAdmins(() => 1, ...call),
      }),
    });
  const optionsWith = (transform) => ({
    typeDefs: 'type Query { a: Int @cacheControl(maxAge: 9) }',
    context,
    plugins: [cache()],
    transform,
  });
  assert.match(
    (await withWarnings(t, {}, optionsWith(shield))).warnings,
    /gives Query\.a .* without running the "transform"/,
  );
  const { endpoint, warnings } = await withWarnings(t, {}, optionsWith(guard(shield)));
  const dataFor = async (who) => (await endpoint.execute({ query: '{ a }', headers: { who } })).data;
  assert.deepEqual([warnings, await dataFor('admin'), await dataFor('bob')], ['', { a: 1 }, { a: null }]);
});

test('a guard runs once though a transform delegates under another alias', async (t) => {
  const transform = (inner) => {
    const resolve = async (root, _args, contextValue) =>
      (await execute({ schema: inner, document: parse('{ other: price }'), rootValue: root, contextValue }))
        .data.other;
    return mapSchema(inner, { [MapperKind.OBJECT_FIELD]: (field) => ({ ...field, resolve }) });
  };
  const middleware = { 'Query.price': guard(async (resolve) => (await resolve()) / 2) };
  const { ask } = await serve(t, {
    typeDefs: 'type Query { price: Int }',
    rootValue: { price: 100 },
    middleware,
    transform,
  });
  assert.deepEqual(await ask('{ a: price b: price }'), { data: { a: 50, b: 50 } });
});

test('one plugin object has state of its own for each endpoint', async (t) => {
  const countOf = (handle) => currentBuild(handle).state('counter', () => ({ count: 0 }));
  const plugin = {
    name: 'counter',
    editSchema: (_tree, problems) => void (countOf(problems).count += 10),
    beforeExecute: ({ schema }) => ({ data: { a: ++countOf(schema).count } }),
  };
  const options = {
    typeDefs: 'type Query { a: Int }',
    rootValue: { a: 0 },
    plugins: [plugin],
    transform: cacheAll,
  };
  const [one, two] = await Promise.all([serve(t, options), serve(t, options)]);
  const counts = [];
  for (const { ask } of [one, one, two]) counts.push((await ask('{ a }')).data.a);
  assert.deepEqual(counts, [11, 12, 11]);
});
