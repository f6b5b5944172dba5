import assert from 'node:assert/strict';
import { generateKeyPairSync } from 'node:crypto';
import { test } from 'node:test';
import { loadSchema } from 'graphfold';
import { auth } from 'graphfold/auth';
import { graphql } from 'graphql';
import { SignJWT, UnsecuredJWT } from 'jose';
import { CLI, run, startServer } from '../support/cli.js';
import { testOnEachPath } from '../support/paths.js';
import { makeProject, problemsOf } from '../support/project.js';
import { codesOf, serve, start } from '../support/server.js';

const secret = 'a-secret-that-is-at-least-32-bytes-long';
const sign = (claims, alg = 'HS256', key = Buffer.from(secret)) =>
  new SignJWT(claims).setProtectedHeader({ alg }).sign(key);
const bearer = async (...token) => ({ authorization: `Bearer ${await sign(...token)}` });
const ME = {
  typeDefs: 'type Query { me: String @auth, open: Int }',
  rootValue: { me: (_args, { user }) => user.sub, open: 1 },
};

function guarded() {
  const ran = [];
  const payroll = { __typename: 'Payroll', total: 9 };
  const note = (owner) => ({ __typename: 'Note', owner, text: `by ${owner}`, pin: 1 });
  return {
    ran,
    typeDefs: `
      interface Pinned { pin: Int @auth(roles: ["admin"]) }
      type Note implements Pinned { owner: String, pin: Int, text: String @auth(policy: "owner") }
      type Payroll @auth(roles: ["admin", "hr"]) { total: Int }
      union Any = Note | Payroll
      type Query { me: String @auth, notes: [Note], any: [Any], payroll: Payroll }
      type Mutation { pay: Payroll }`,
    rootValue: {
      ...ME.rootValue,
      notes: [note('ann'), note('bob')],
      any: [payroll],
      payroll,
      pay: () => (ran.push('pay'), payroll),
    },
    // Middleware that answers by itself, as a cache would, must not get round a guard.
    middleware: { 'Note.pin': () => 1 },
    plugins: [
      auth({
        jwt: { secret, algorithms: ['HS256'] },
        policies: { owner: async ({ user, parent }) => user.sub === parent.owner },
      }),
    ],
  };
}

testOnEachPath('no way leads round a guard', async (_t, serveOnPath) => {
  const { ran, ...options } = guarded();
  const { ask } = await serveOnPath(options);
  const [clerk, lookalike, admin] = await Promise.all(
    [['clerk'], 'administrator', ['admin']].map((roles) => bearer({ sub: 'x', roles })),
  );
  for (const query of [
    '{ p: payroll { t: total } }',
    '{ payroll { __typename } }',
    '{ any { __typename } }',
    '{ any { ...F } } fragment F on Payroll { total }',
    '{ notes { pin } }',
    '{ notes { ... on Pinned { pin } } }',
    'mutation { pay { __typename } }',
  ]) {
    for (const [headers, code] of [
      [{}, 'UNAUTHENTICATED'],
      [clerk, 'FORBIDDEN'],
      [lookalike, 'FORBIDDEN'],
    ]) {
      const body = await ask(query, {}, headers);
      assert.deepEqual([...new Set(codesOf(body))], [code], query);
      assert.doesNotMatch(JSON.stringify(body.data), /\d|Payroll/);
    }
    assert.deepEqual(ran, []);
    assert.equal((await ask(query, {}, admin)).errors, undefined);
  }
});

testOnEachPath(
  "a policy judges each record, with two users' requests interleaved",
  async (_t, serveOnPath) => {
    const { ran: _ran, ...options } = guarded();
    const { ask } = await serveOnPath(options);
    const users = Array.from({ length: 20 }, (_, index) => (index % 2 ? 'bob' : 'ann'));
    const replies = await Promise.all(
      users.map(async (sub) => ask('{ me notes { text } }', {}, await bearer({ sub }))),
    );
    assert.deepEqual(
      replies.map(({ data }) => [data.me, ...data.notes.map(({ text }) => text)]),
      users.map((sub) => (sub === 'ann' ? ['ann', 'by ann', null] : ['bob', null, 'by bob'])),
    );
  },
);

test('a bad token is a 401, never an anonymous request', async (t) => {
  const claims = { sub: 'ann', iss: 'us', aud: 'api' };
  const { post } = await serve(t, {
    ...ME,
    plugins: [auth({ jwt: { secret, algorithms: ['HS256'], issuer: 'us', audience: 'api' } })],
  });
  for (const headers of [
    await bearer({ ...claims, exp: 1 }),
    await bearer({ ...claims, iss: 'them' }),
    await bearer({ ...claims, aud: 'other' }),
    await bearer(claims, 'HS512'),
    await bearer(claims, 'HS256', Buffer.from(`${secret}!`)),
    { authorization: `Bearer ${new UnsecuredJWT(claims).encode()}` },
    { authorization: await sign(claims) },
    { authorization: 'Bearer' },
  ]) {
    const reply = await post({ query: '{ open }' }, headers);
    assert.deepEqual(
      [reply.status, codesOf(reply.body), reply.body.data],
      [401, ['UNAUTHENTICATED'], undefined],
    );
    assert.match(reply.headers.get('www-authenticate'), /^Bearer/);
  }
  assert.deepEqual(
    (await post({ query: '{ me }' }, { authorization: `bearer ${await sign(claims)}` })).body,
    { data: { me: 'ann' } },
  );
  assert.deepEqual((await post({ query: '{ open }' }, { authorization: '' })).body, { data: { open: 1 } });
});

for (const [alg, ...kind] of [
  ['RS256', 'rsa', { modulusLength: 2048 }],
  ['ES256', 'ec', { namedCurve: 'P-256' }],
  ['EdDSA', 'ed25519'],
]) {
  test(`${alg} by PEM, JWK and key server`, async (t) => {
    const { publicKey, privateKey } = generateKeyPairSync(...kind);
    const [pem, jwk] = [
      publicKey.export({ type: 'spki', format: 'pem' }),
      publicKey.export({ format: 'jwk' }),
    ];
    const { origin } = await start(t, (_req, res) => res.end(JSON.stringify({ keys: [jwk] })));
    const stranger = generateKeyPairSync(...kind).privateKey;
    for (const key of [{ publicKey: pem }, { publicKey: jwk }, { jwksUrl: origin }]) {
      const { ask } = await serve(t, { ...ME, plugins: [auth({ jwt: { ...key, algorithms: [alg] } })] });
      assert.deepEqual(await ask('{ me }', {}, await bearer({ sub: 'ann' }, alg, privateKey)), {
        data: { me: 'ann' },
      });
      for (const forged of [await bearer({}, alg, stranger), await bearer({}, 'HS256', Buffer.from(pem))]) {
        assert.deepEqual(codesOf(await ask('{ open }', {}, forged)), ['UNAUTHENTICATED']);
      }
    }
  });
}

test("a failing key server is the server's fault, and lets nobody in", async (t) => {
  const { origin } = await start(t, (_req, res) => res.writeHead(503).end());
  const { post } = await serve(t, {
    ...ME,
    plugins: [auth({ jwt: { jwksUrl: origin, algorithms: ['EdDSA'] } })],
  });
  assert.equal(
    (await post({ query: '{ me }' }, await bearer({}, 'EdDSA', generateKeyPairSync('ed25519').privateKey)))
      .status,
    500,
  );
});

test('user(req) serves sessions', async (t) => {
  const { ask } = await serve(t, {
    ...ME,
    plugins: [auth({ user: async (req) => req.headers.cookie && { sub: req.headers.cookie } })],
  });
  assert.deepEqual(await ask('{ me }', {}, { cookie: 'ann' }), { data: { me: 'ann' } });
  assert.deepEqual(codesOf(await ask('{ me }')), ['UNAUTHENTICATED']);
});

test('guards hold in another server', async () => {
  const schema = await loadSchema({ ...ME, plugins: [auth({ jwt: { secret, algorithms: ['HS256'] } })] });
  const meFor = async (contextValue) => (await graphql({ schema, source: '{ me }', contextValue })).data.me;
  assert.deepEqual(
    [
      await meFor(),
      await meFor({ user: { sub: 'ann' } }),
      await meFor({ req: { headers: await bearer({ sub: 'bob' }) } }),
    ],
    [null, 'ann', 'bob'],
  );
});

test('what could not be enforced stops start-up', async () => {
  const problems = (typeDefs) =>
    problemsOf({}, { typeDefs, plugins: [auth({ policies: { owner: () => true } })] });
  assert.deepEqual(await problems('type Query { a: Int @auth(policy: "toString") }'), [
    ['There is no policy "toString".', 'options.typeDefs:1:21'],
  ]);
  assert.match((await problems('type Query { a: Int @auth(roles: []) }')).join(), /no roles/);
  assert.match((await problems('type Query { a(x: Int @auth): Int }')).join(), /cannot be used on/);
  assert.match(
    (await problems('directive @auth(requires: ID) on OBJECT type Query { a: Int }')).join(),
    /does not know @auth\(requires:\)/,
  );
  assert.match((await problemsOf({}, { typeDefs: ME.typeDefs })).join(), /Unknown directive @auth/);
  assert.throws(() => auth({ jwt: { secret: undefined, algorithms: ['HS256'] } }), /exactly one of/);
  assert.throws(() => auth({ jwt: { secret } }), /needs "algorithms"/);
  assert.throws(() => auth({ jwt: { secret, algorithms: ['none'] } }), /auth\.jwt\.algorithms/);
  assert.throws(() => auth({ jwt: { publicKey: 'x', algorithms: ['HS256'] } }), /does not fit the key/);
  assert.throws(() => auth({ polices: {} }), /Did you mean policies/);
});

test('graphfold token signs what the config accepts', async (t) => {
  const folder = makeProject({
    'schema/a.graphql': 'type Query { me: String @auth(roles: ["admin"]) }',
    'graphfold.config.mjs': `
      import { auth } from 'graphfold/auth';
      export default { rootValue: { me: (_, { user }) => user.sub + user.n }, plugins: [auth({ jwt: { secret: '${secret}', algorithms: ['HS384'], issuer: 'us' } })] };`,
  });
  const { stdout } = await run(folder, ['token', '--sub', 'ann', '--role', 'admin', '--claims', '{"n":1}']);
  const { ask } = await startServer(t, folder, [CLI, 'serve']);
  assert.deepEqual(await ask('{ me }', {}, { authorization: `Bearer ${stdout.trim()}` }), {
    data: { me: 'ann1' },
  });
  assert.equal((await run(makeProject(), ['token'])).code, 2);
});
