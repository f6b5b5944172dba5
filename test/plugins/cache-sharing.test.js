import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { MapperKind, mapSchema } from '@graphql-tools/utils';
import { graphfold, guard, notAGuard } from 'graphfold';
import { auth } from 'graphfold/auth';
import { cache } from 'graphfold/cache';
import { currentBuild } from 'graphfold/plugin';
import { defaultFieldResolver, execute, extendSchema, parse } from 'graphql';
import { range } from '../support/heavy-server.js';
import { testOnEachPath } from '../support/paths.js';
import { randomOf } from '../support/random.js';
import { serve } from '../support/server.js';

const HINT = '@cacheControl(maxAge: 60)';
const context = ({ req, res }) => ({ req, res });
const byWho = ({ req }) => req.headers.who;

/** One field, `a`. `answers` asks for it once with each set of headers. */
async function oneField(
  t,
  resolve,
  settings,
  { hint = HINT, start = (options, app) => serve(t, options, app), before, plugins = [], ...options } = {},
) {
  let runs = 0;
  const served = await start(
    {
      typeDefs: `type Query { a: String ${hint} }`,
      resolvers: { Query: { a: (...call) => (runs++, resolve(...call)) } },
      context,
      plugins: [cache(settings), ...plugins],
      ...options,
    },
    { before },
  );
  const answers = async (...all) => {
    const got = [];
    for (const headers of all) got.push((await served.ask('{ a }', {}, headers)).data.a);
    return [got, runs];
  };
  const headersFor = async (headers) => {
    const reply = await served.get({ query: '{ a }' }, headers);
    return [reply.headers.get('cache-control'), reply.headers.get('vary').replace(/^Accept(, )?/, '')];
  };
  return { ...served, answers, headersFor };
}

const [ANN, BOB] = [{ who: 'ann' }, { who: 'bob' }];
const PRIVATE = { hint: '@cacheControl(maxAge: 60, scope: PRIVATE)' };

for (const [name, restrict] of Object.entries({
  'its own Cache-Control': ({ res }) => res.setHeader('Cache-Control', 'private, no-store'),
  'a cookie': ({ res }) => res.cookie('seen', '1'),
  'a maxAge of 0': (_context, info) => info.cacheControl.setCacheHint({ maxAge: 0 }),
  'a private hint': (_context, info) => info.cacheControl.cacheHint.restrict({ scope: 'PRIVATE' }),
})) {
  testOnEachPath(`an answer that a resolver restricts by ${name} is not shared`, async (t, start) => {
    const resolve = async (_root, _args, given, info) => (restrict(given, info), byWho(given));
    const { answers, ask, headersFor } = await oneField(t, resolve, {}, { start });
    assert.deepEqual(await answers(ANN, BOB), [['ann', 'bob'], 2]);
    const together = await Promise.all([ANN, BOB].map((headers) => ask('{ a }', {}, headers)));
    assert.deepEqual(
      together.map(({ data }) => data.a),
      ['ann', 'bob'],
    );
    assert.doesNotMatch((await headersFor(ANN))[0], /public/);
  });
}

test('those who wait for a first execution are not given its answer if it turns out private', async (t) => {
  const resolve = (_root, _args, given, info) => (
    info.cacheControl.setCacheHint({ scope: 'PRIVATE' }),
    sleep(100, byWho(given))
  );
  const { ask } = await oneField(t, resolve, { session: byWho });
  const together = await Promise.all([ANN, BOB].map((headers) => ask('{ a }', {}, headers)));
  assert.deepEqual(
    together.map(({ data }) => data.a),
    ['ann', 'bob'],
  );
});

test('an answer that sets a cookie is not kept even for its own session', async (t) => {
  const { answers } = await oneField(
    t,
    (_root, _args, { res }) => (res.cookie('seen', '1'), 'a'),
    { session: byWho },
    PRIVATE,
  );
  assert.deepEqual(await answers(ANN, ANN), [['a', 'a'], 2]);
});

test('a hint at run time keeps an answer for its session, and may shorten its life', async (t) => {
  const resolve = (_root, _args, given, info) => (
    info.cacheControl.setCacheHint({ scope: 'PRIVATE', maxAge: 5 }),
    byWho(given)
  );
  const { answers, headersFor } = await oneField(t, resolve, { session: byWho });
  assert.deepEqual(await answers(ANN, BOB, ANN, BOB), [['ann', 'bob', 'ann', 'bob'], 2]);
  assert.deepEqual(await headersFor(ANN), ['max-age=5, private', 'Authorization, Cookie, who']);
});

test('a hint is heard from behind a transform that delegates', async (t) => {
  const transform = (inner) => {
    const resolve = async (_root, _args, contextValue) =>
      (await execute({ schema: inner, document: parse('{ a }'), contextValue })).data.a;
    return mapSchema(inner, { [MapperKind.QUERY_ROOT_FIELD]: (field) => ({ ...field, resolve }) });
  };
  const resolve = (_root, _args, given, info) => (
    info.cacheControl?.setCacheHint({ scope: 'PRIVATE' }),
    byWho(given)
  );
  assert.deepEqual(
    await (await oneField(t, resolve, {}, { transform: notAGuard(transform) })).answers(ANN, BOB),
    [['ann', 'bob'], 2],
  );
});

test('a private answer is kept by the headers that its resolvers read', async (t) => {
  const { answers, headersFor } = await oneField(
    t,
    (_root, _args, { req }) => req.get('x-org'),
    { session: byWho },
    PRIVATE,
  );
  const [a, b] = ['a', 'b'].map((org) => ({ ...ANN, 'x-org': org }));
  assert.deepEqual(await answers(a, b, a, b), [['a', 'b', 'a', 'b'], 2]);
  assert.deepEqual(await headersFor(a), ['max-age=60, private', 'Authorization, Cookie, x-org, who']);
});

test('the key may have a header, a value of the context, or a part from a plugin', async (t) => {
  const part = {
    name: 'tenants',
    finishSchema: (schema) => void currentBuild(schema).cacheKeyParts.push(byWho),
  };
  for (const [settings, plugins, expected] of [
    [{ vary: ['Who'] }, [], ['max-age=60, public', 'who']],
    [{ key: byWho }, [], ['max-age=60, private', 'Authorization, Cookie, who']],
    [{}, [part], ['max-age=60, private', 'Authorization, Cookie, who']],
  ]) {
    const { answers, headersFor } = await oneField(t, (_root, _args, given) => byWho(given), settings, {
      plugins,
    });
    assert.deepEqual(await answers(ANN, BOB, ANN), [['ann', 'bob', 'ann'], 2]);
    assert.deepEqual(await headersFor(ANN), expected);
  }
});

test('a user that cannot be written down exactly has nothing stored', async (t) => {
  class Account {
    #org;
    constructor(org) {
      this.#org = org;
    }
    org = () => this.#org;
    toJSON = () => 'ann';
  }
  for (const [userOf, runs] of [
    [(org) => ({ orgs: new Set([org]) }), 2],
    [(org) => ({ orgs: new Map([['now', org]]), since: new Date(0) }), 2],
    [(org) => ({ roles: [], org: () => org }), 3],
    [(org) => new Account(org), 3],
  ]) {
    const options = {
      ...PRIVATE,
      context: ({ req: { headers } }) => ({ org: headers.org, user: userOf(headers.org) }),
    };
    const { answers } = await oneField(t, (_root, _args, { org }) => org, { session: () => 'ann' }, options);
    assert.deepEqual(await answers({ org: 'a' }, { org: 'b' }, { org: 'a' }), [['a', 'b', 'a'], runs]);
  }
});

test('credentials make the header private, unless the user opts in', async (t) => {
  const [usual, opted] = await Promise.all(
    [{}, { publicWithCredentials: true }].map((settings) => oneField(t, () => 'a', settings)),
  );
  for (const headers of [{ authorization: 'Basic eDp5' }, { cookie: 'a=b' }, { 'x-api-key': 'k' }]) {
    assert.equal((await usual.headersFor(headers))[0], 'max-age=60, private');
    assert.equal((await opted.headersFor(headers))[0], 'max-age=60, public');
  }
  assert.deepEqual([(await usual.headersFor({}))[0], await usual.answers()], ['max-age=60, public', [[], 1]]);
});

test('Vary allows for the headers that only the context has read', async (t) => {
  const options = {
    ...PRIVATE,
    context: ({ req }) => ({ who: req.headers.who, tenant: req.headers.tenant }),
  };
  const bySession = await oneField(t, () => 'a', { session: ({ who }) => who ?? 'by address' }, options);
  assert.deepEqual(await bySession.headersFor({ ...ANN, cookie: '_ga=1' }), [
    'max-age=60, private',
    'Authorization, Cookie, who',
  ]);
  assert.match((await bySession.headersFor({}))[1], /\*/);
  const byKey = await oneField(t, () => 'a', { key: ({ tenant }) => tenant }, { ...options, hint: HINT });
  for (const headers of [{}, { tenant: 'a', cookie: '_ga=1' }])
    assert.deepEqual(await byKey.headersFor(headers), ['max-age=60, private', 'Authorization, Cookie, *']);
});

test('headers are also seen where the context has them', async (t) => {
  const options = { ...PRIVATE, context: ({ req }) => ({ headers: req.headers }) };
  const { answers } = await oneField(
    t,
    (_root, _args, { headers }) => headers.org,
    { session: () => 'ann' },
    options,
  );
  assert.deepEqual(await answers({ org: 'a' }, { org: 'b' }, { org: 'a' }), [['a', 'b', 'a'], 2]);
});

test("an answer that changes Express's session is not stored", async (t) => {
  const before = [(req, _res, next) => next(void (req.session = { cookie: { expires: Math.random() } }))];
  const writing = await oneField(
    t,
    (_root, _args, { req }) => (req.session.cart = req.headers.who),
    {},
    { before },
  );
  const reading = await oneField(t, () => 'a', {}, { before });
  assert.deepEqual(
    [await writing.answers(ANN, BOB), await reading.answers(ANN, BOB)],
    [
      [['ann', 'bob'], 2],
      [['a', 'a'], 1],
    ],
  );
});

test('a schema that names its root types is cached', async (t) => {
  const { answers } = await oneField(t, () => 'a', {}, { hint: `${HINT} } schema { query: Query` });
  assert.deepEqual(await answers(ANN, BOB), [['a', 'a'], 1]);
});

test('a cookie that is set as the headers are written makes the answer private', async (t) => {
  const late = (_req, res, next) => {
    const { writeHead } = res;
    res.writeHead = (status, headers) => {
      for (const entry of Object.entries(headers)) res.setHeader(...entry);
      return writeHead.call(res.setHeader('Set-Cookie', 'sid=1'), status);
    };
    next();
  };
  assert.equal(
    (await (await oneField(t, () => 'a', {}, { before: [late] })).headersFor({}))[0],
    'max-age=60, private',
  );
});

test('endpoints that share a plugin, and releases that share a store, keep their answers apart', async (t) => {
  const plugin = cache();
  const answerOf = async (value, plugins, more) => {
    const endpoint = await graphfold({
      typeDefs: `type Query { a: String ${HINT} }`,
      rootValue: { a: value },
      plugins,
      ...more,
    });
    t.after(() => endpoint.close());
    return (await endpoint.execute({ query: '{ a }', context: { user: { sub: 'ann' } } })).data.a;
  };
  assert.deepEqual([await answerOf('one', [plugin]), await answerOf('two', [plugin])], ['one', 'two']);

  const entries = new Map();
  const store = {
    read: (key) => ({ stamp: 0, entry: entries.get(key) }),
    write: (key, entry) => void entries.set(key, entry),
    evict() {},
  };
  const release = (value, use, policies) =>
    answerOf(value, [auth({ policies }), cache({ store, session: () => 'ann' })], {
      typeDefs: `type Query { a: String ${HINT} ${use} }`,
    });
  assert.deepEqual([await release('old', '@auth'), await release('new', '@auth')], ['old', 'old']);
  assert.equal(await release('new', '@auth(roles: ["admin"])'), null);
  assert.equal(await release('new', '@auth(policy: "p")', { p: () => true }), 'new');
  assert.equal(await release('new', '@auth(policy: "p")', { p: () => false }), null);
});

test("a hit runs the caller's checks again, and a guard without a key has nothing stored", async (t) => {
  let isOpen = true;
  const guarded = (checks) =>
    oneField(t, () => 'a', { session: byWho }, { middleware: { 'Query.a': guard(checks) } });
  const keyed = await guarded({ allowsCaller: () => isOpen, cacheKey: () => null });
  const keyless = await guarded({ allowsCaller: () => isOpen });
  assert.deepEqual(
    [await keyed.answers(ANN, ANN), await keyless.answers(ANN, ANN)],
    [
      [['a', 'a'], 1],
      [['a', 'a'], 2],
    ],
  );
  isOpen = false;
  assert.deepEqual(await keyed.answers(ANN), [[null], 1]);
});

test('a field that a transform adds is stored only if it says who may share it', async (t) => {
  const transform = (inner) => {
    const outer = extendSchema(
      inner,
      parse(
        `extend type Query { copy: String ${HINT} open: String @cacheControl(maxAge: 60, scope: PUBLIC) }`,
      ),
    );
    const { copy, open } = outer.getQueryType().getFields();
    copy.resolve = async (_root, _args, contextValue) =>
      (await execute({ schema: inner, document: parse('{ a }'), contextValue })).data.a;
    open.resolve = () => String(Math.random());
    return outer;
  };
  const { ask } = await oneField(
    t,
    () => 'secret',
    {},
    { hint: '@auth', transform, plugins: [auth({ user: (req) => req.headers.who })] },
  );
  assert.deepEqual(
    [(await ask('{ copy }', {}, ANN)).data, (await ask('{ copy }')).data],
    [{ copy: 'secret' }, { copy: null }],
  );
  assert.deepEqual(await ask('{ open }'), await ask('{ open }'));
});

const COMPANY = `
  directive @boss on FIELD_DEFINITION
  interface Paid { salary: Int @auth(roles: ["hr"]) }
  type Person implements Paid ${HINT} {
    name: String  salary: Int  diary: String @auth(policy: "self")  bonus: Int @boss
    seenBy: String @cacheControl(scope: PRIVATE)  friend: Person  file: File  any: Any
  }
  type File @auth ${HINT} { note: String }
  union Any ${HINT} = Person | File
  type Query { person(name: String!): Person  any: Any  motto: String ${HINT} }`;
const SELECTIONS = {
  Query: { person: 'Person', any: 'Any', motto: '' },
  File: { note: '' },
  Person: {
    name: '',
    salary: '',
    diary: '',
    bonus: '',
    seenBy: '',
    friend: 'Person',
    file: 'File',
    any: 'Any',
  },
};
const USERS = [{ who: 'ann', role: 'hr' }, { who: 'bob', role: 'boss' }, {}];

function companyWith(plugins, transform) {
  const seen = { runs: 0 };
  const file = { __typename: 'File', note: 'n' };
  const counted =
    (resolve) =>
    (...call) => (seen.runs++, resolve(...call));
  const options = {
    typeDefs:
      COMPANY +
      (plugins.length > 0
        ? ''
        : 'enum S { PRIVATE } directive @cacheControl(maxAge: Int, scope: S) on OBJECT | UNION | FIELD_DEFINITION'),
    resolvers: {
      Query: {
        person: counted((_, { name }) => ({ name })),
        any: counted(() => file),
        motto: counted(() => 'm'),
      },
      File: { note: ({ note }) => note },
      Person: {
        ...Object.fromEntries(['name', 'diary'].map((key) => [key, ({ name }) => `${key} of ${name}`])),
        ...{
          salary: () => 9,
          bonus: () => 1,
          friend: () => ({ name: 'bob' }),
          file: () => file,
          any: () => file,
        },
        seenBy: (_person, _args, { user }) => user?.sub,
      },
    },
    directives: {
      boss: guard({ allowsCaller: ({ user }) => user?.roles.includes('boss'), cacheKey: () => null }),
    },
    plugins: [
      auth({
        user: ({ headers: { who, role } }) => who && { sub: who, roles: [role] },
        policies: { self: ({ user, parent }) => parent.name === user.sub },
      }),
      ...plugins,
    ],
    transform: notAGuard(transform),
  };
  return { options, seen };
}

/** Each field gets a name, and keeps or loses its node and its resolver's identity, by the seed. */
function randomTransform(random) {
  const changes = new Map();
  for (const [type, fields] of Object.entries(SELECTIONS))
    for (const name of Object.keys(fields))
      changes.set(`${type}.${name}`, {
        name: random.chance(0.4) ? `${name}2` : name,
        dropsNode: random.chance(0.4),
        wraps: random.chance(0.4),
      });
  const change = (field, name, type) => {
    const { name: newName, dropsNode, wraps } = changes.get(`${type}.${name}`);
    const { resolve = defaultFieldResolver } = field;
    const wrapper = async (parent, args, given, info) => resolve(parent, args, { ...given }, info);
    return [
      newName,
      { ...field, ...(dropsNode && { astNode: undefined }), ...(wraps && { resolve: wrapper }) },
    ];
  };
  const transform = (schema) =>
    mapSchema(mapSchema(schema, { [MapperKind.INTERFACE_TYPE]: () => null }), {
      [MapperKind.OBJECT_FIELD]: change,
    });
  return { transform, nameOf: (type, name) => changes.get(`${type}.${name}`).name };
}

function randomSelection(random, nameOf, type, depth = 0) {
  if (type === 'Any')
    return random.pick(['{ __typename }', `{ ... on File ${randomSelection(random, nameOf, 'File')} }`]);
  const fields = Object.entries(SELECTIONS[type]).filter(([, inner]) => depth < 2 || !inner);
  const select = ([name, inner]) =>
    `${nameOf(type, name)}${name === 'person' ? '(name: "ann")' : ''} ${inner && randomSelection(random, nameOf, inner, depth + 1)}`;
  return `{ ${random.times(1, 2, () => select(random.pick(fields))).join(' ')} }`;
}

test('through random transforms, each user gets the same answers with the cache as without', async () => {
  let saved = 0;
  for (let seed = 0; seed < 40; seed++) {
    const random = randomOf(seed);
    const { transform, nameOf } = randomTransform(random);
    const sides = [[], [cache({ session: ({ user }) => user?.sub })]].map((plugins) =>
      companyWith(plugins, transform),
    );
    const [plain, cached] = await Promise.all(sides.map(({ options }) => graphfold(options)));
    const queries = range(12, () => randomSelection(random, nameOf, 'Query'));
    for (const [query, headers] of range(100, () => [random.pick(queries), random.pick(USERS)]))
      assert.deepEqual(
        await cached.execute({ query, headers }),
        await plain.execute({ query, headers }),
        `${seed} ${headers.who} ${query}`,
      );
    saved += sides[0].seen.runs - sides[1].seen.runs;
  }
  assert.ok(saved > 500, `The cache saved ${saved} calls.`);
});
