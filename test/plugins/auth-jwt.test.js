import assert from 'node:assert/strict';
import { generateKeyPairSync, webcrypto } from 'node:crypto';
import { test } from 'node:test';
import { auth } from 'graphfold/auth';
import { decodeProtectedHeader, SignJWT } from 'jose';
import { run } from '../support/cli.js';
import { makeProject, withWarnings } from '../support/project.js';
import { codesOf, serve, start } from '../support/server.js';
import { endingOf, EXPIRY, TRANSPORTS, watch } from '../support/streams.js';

const HS = { secret: 'a-secret-that-is-at-least-32-bytes-long', algorithms: ['HS256'] };
const ME = {
  typeDefs: 'type Query { me: String @auth, admin: Int @auth(roles: ["admin"]) }',
  rootValue: { me: (_args, { user }) => user.sub, admin: 1 },
};
const ANN = { data: { me: 'ann' } };
const RSA = generateKeyPairSync('rsa', { modulusLength: 2048 });
const WEAK_RSA = generateKeyPairSync('rsa', { modulusLength: 1024 });
const onCurve = (namedCurve = 'P-256') => generateKeyPairSync('ec', { namedCurve });
const jwkOf = (key, more) => ({ ...key.export({ format: 'jwk' }), ...more });
const pemOf = (key) => key.export({ type: key.type === 'public' ? 'spki' : 'pkcs8', format: 'pem' });
const bearer = (token) => ({ authorization: `Bearer ${token}` });
const signed = async (claims, header = { alg: 'HS256' }, key = Buffer.from(HS.secret)) =>
  bearer(await new SignJWT(claims).setProtectedHeader(header).sign(key));
const keyServer = async (t, keys) =>
  (await start(t, (_req, res) => res.end(JSON.stringify({ keys })))).origin;
const warningsOf = async (t, jwt) =>
  (await withWarnings(t, {}, { ...ME, plugins: [auth({ jwt })] })).warnings;

test('a key server without an audience is warned of', async (t) => {
  const jwt = { jwksUrl: await keyServer(t, []), algorithms: ['RS256'] };
  assert.match(await warningsOf(t, jwt), /"jwksUrl" but no "audience"/);
  for (const audience of ['api', false]) assert.equal(await warningsOf(t, { ...jwt, audience }), '');
});

test('jwt.user makes the user, or refuses the token', async (t) => {
  const user = async ({ sub, scope }) => (sub === 'gone' ? null : { sub, roles: scope.split(' ') });
  const plugins = [auth({ jwt: { ...HS, user }, user: () => ({ sub: 'session' }) })];
  const { ask, post, logged } = await serve(t, { ...ME, plugins });
  assert.deepEqual(await ask('{ me admin }', {}, await signed({ sub: 'ann', scope: 'read admin' })), {
    data: { me: 'ann', admin: 1 },
  });
  const claimed = await signed({ scope: 'read', roles: ['admin'] });
  assert.deepEqual(codesOf(await ask('{ admin }', {}, claimed)), ['FORBIDDEN']);
  assert.equal((await post({ query: '{ me }' }, await signed({ sub: 'gone' }))).status, 401);
  assert.equal((await post({ query: '{ me }' }, await signed({ sub: 'no scope' }))).status, 500);
  assert.equal(logged[0].error.name, 'TypeError');
});

for (const [name, connect] of Object.entries(TRANSPORTS)) {
  test(`expiry ends a stream whose user has no exp (${name})`, async (t) => {
    const plugin = auth({ jwt: { ...HS, user: ({ sub }) => ({ sub }) } });
    const idle = { next: () => new Promise(() => {}), [Symbol.asyncIterator]: () => idle };
    let opened = 0;
    const { url, endpoint, server } = await serve(t, {
      typeDefs: 'type Query { _: Int } type Subscription { n: Int @auth }',
      resolvers: { Subscription: { n: { subscribe: () => (opened++, idle) } } },
      plugins: [plugin],
    });
    endpoint.attach(server, '/graphql');
    const client = connect(url, bearer(await plugin.signToken({ sub: 'ann' }, { expiresIn: 3 })));
    const results = await watch(t, client, 'subscription { n }').ended();
    assert.deepEqual([opened, results.map(endingOf)], [1, [EXPIRY[name]]]);
  });
}

test('requiredClaims demands exp', async (t) => {
  const plugin = auth({ jwt: { ...HS, requiredClaims: ['exp', 'sub'] } });
  const { ask, post } = await serve(t, { ...ME, plugins: [plugin] });
  assert.equal((await post({ query: '{ me }' }, await signed({ sub: 'ann' }))).status, 401);
  assert.deepEqual(await ask('{ me }', {}, bearer(await plugin.signToken({ sub: 'ann' }))), ANN);
  await assert.rejects(plugin.signToken({}), /The claim "sub" is missing/);
});

test('a key that does not fit its algorithms stops start-up', async (t) => {
  for (const [pair, algorithm, message] of [
    [RSA, 'ES256', /\(rsa, 2048 bits\) does not fit ES256/],
    [WEAK_RSA, 'RS256', /\(rsa, 1024 bits\) does not fit RS256/],
    [onCurve('P-384'), 'ES256', /\(ec, secp384r1\) does not fit ES256/],
    [onCurve('secp256k1'), 'ES256', /\(ec, secp256k1\) does not fit ES256/],
    [generateKeyPairSync('ed448'), 'EdDSA', /\(ed448\) does not fit EdDSA/],
  ]) {
    for (const name of ['publicKey', 'privateKey'])
      assert.throws(() => auth({ jwt: { [name]: pemOf(pair[name]), algorithms: [algorithm] } }), message);
  }
  const ES = { algorithms: ['ES256'], publicKey: onCurve().publicKey };
  assert.throws(() => auth({ jwt: { ...ES, privateKey: onCurve().privateKey } }), /does not belong to/);
  assert.throws(() => auth({ jwt: { ...ES, privateKey: ES.publicKey } }), /It is a public key/);
  assert.throws(() => auth({ jwt: { ...HS, privateKey: RSA.privateKey } }), /does not fit HS256/);
  assert.throws(() => auth({ jwt: { ...HS, secret: pemOf(RSA.publicKey) } }), /anyone could sign/);
  assert.match(await warningsOf(t, { ...ES, algorithms: ['RS256', 'ES256'] }), /does not fit RS256, so/);
});

test('a token without kid tries each key, and new ones', async (t) => {
  t.mock.timers.enable({ apis: ['Date'], now: Date.now() });
  const pairs = [onCurve(), onCurve(), onCurve()];
  const keys = [...pairs, WEAK_RSA, RSA].map(({ publicKey }, n) => jwkOf(publicKey, { kid: `k${n}` }));
  const jwt = { jwksUrl: await keyServer(t, keys), audience: 'api', algorithms: ['ES256', 'RS256'] };
  const { ask } = await serve(t, { ...ME, plugins: [auth({ jwt })] });
  const answerTo = async ({ privateKey }, header, claims) => {
    const headers = await signed(
      { sub: 'ann', aud: 'api', ...claims },
      { alg: 'ES256', ...header },
      privateKey,
    );
    const { data, errors } = await ask('{ me }', {}, headers);
    return data?.me ?? errors[0].message;
  };
  for (const pair of pairs) assert.equal(await answerTo(pair), 'ann');
  assert.equal(await answerTo(RSA, { alg: 'RS256' }), 'ann');
  assert.equal(await answerTo(pairs[1], {}, { exp: 1 }), 'The token has expired.');
  assert.equal(await answerTo(pairs[1], {}, { aud: 'other' }), 'The token is not valid.');
  assert.equal(await answerTo(pairs[1], { kid: 'k0' }), 'The token is not valid.');

  const next = onCurve();
  keys.push(jwkOf(next.publicKey));
  assert.equal(await answerTo(next), 'The token is not valid.', 'The keys were only just fetched.');
  t.mock.timers.tick(31_000);
  assert.equal(await answerTo(next), 'ann');
});

test('a login mutation signs what the same plugin accepts', async (t) => {
  const [p256, p384, p521] = ['P-256', 'P-384', 'P-521'].map((curve) => onCurve(curve));
  const web = await webcrypto.subtle.generateKey({ name: 'ECDSA', namedCurve: 'P-256' }, true, ['sign']);
  const jwksUrl = await keyServer(t, [jwkOf(onCurve().publicKey), jwkOf(p256.publicKey, { kid: 'b' })]);
  const algorithms = ['PS384', 'ES256', 'ES384', 'ES512', 'EdDSA'];
  t.mock.method(console, 'warn', () => {});
  for (const [settings, header] of [
    [
      { ...HS, keyId: 'a' },
      { alg: 'HS256', kid: 'a' },
    ],
    [RSA, { alg: 'PS384' }],
    [{ privateKey: pemOf(p384.privateKey) }, { alg: 'ES384' }],
    [{ privateKey: Buffer.from(pemOf(p521.privateKey)) }, { alg: 'ES512' }],
    [{ privateKey: web.privateKey }, { alg: 'ES256' }],
    [generateKeyPairSync('ed25519'), { alg: 'EdDSA' }],
    [
      { jwksUrl, privateKey: jwkOf(p256.privateKey, { kid: 'b' }) },
      { alg: 'ES256', kid: 'b' },
    ],
  ]) {
    const plugin = auth({ jwt: { algorithms, issuer: 'us', audience: ['api', 'app'], ...settings } });
    const { ask } = await serve(t, {
      typeDefs: [ME.typeDefs, 'type Mutation { logIn: String }'],
      rootValue: { ...ME.rootValue, logIn: () => plugin.signToken({ sub: 'ann' }) },
      plugins: [plugin],
    });
    const token = (await ask('mutation { logIn }')).data.logIn;
    assert.deepEqual([decodeProtectedHeader(token), await ask('{ me }', {}, bearer(token))], [header, ANN]);
  }
  const checker = auth({ jwt: { publicKey: p384.publicKey, algorithms } });
  await assert.rejects(checker.signToken({}), /nothing to sign with/);
  const misfit = { privateKey: pemOf(p384.privateKey), algorithm: 'ES256' };
  await assert.rejects(checker.signToken({}, misfit), /does not fit ES256/);
});

test("graphfold token takes the config's private key, and a key's own curve", async () => {
  const jwt = { privateKey: pemOf(onCurve('P-384').privateKey), keyId: 'a', algorithms: ['ES384'] };
  const folder = makeProject({
    'other.pem': pemOf(onCurve('P-521').privateKey),
    'graphfold.config.mjs': `
      import { auth } from 'graphfold/auth';
      export default { plugins: [auth({ jwt: ${JSON.stringify(jwt)} })] };`,
  });
  const headerOf = async (...flags) => decodeProtectedHeader((await run(folder, ['token', ...flags])).stdout);
  assert.deepEqual(await headerOf(), { alg: 'ES384', kid: 'a' });
  assert.deepEqual(await headerOf('--key', 'other.pem'), { alg: 'ES512' });
});

test('a request without a token waits for nothing', () => {
  const request = { req: { headers: {} } };
  assert.equal(auth({ jwt: HS }).context(request), undefined);
  assert.deepEqual(auth({ jwt: HS, user: () => 'ann' }).context(request), { user: 'ann' });
});
