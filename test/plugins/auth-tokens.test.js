import assert from 'node:assert/strict';
import { generateKeyPairSync } from 'node:crypto';
import { test } from 'node:test';
import { loadSchema } from 'graphfold';
import { auth } from 'graphfold/auth';
import { graphql } from 'graphql';
import { decodeJwt, SignJWT } from 'jose';
import { problemsOf } from '../support/project.js';
import { codesOf, serve, start, until } from '../support/server.js';

const ME = {
  typeDefs: 'type Query { me: String }',
  rootValue: { me: (_args, { user }) => user?.sub ?? 'nobody' },
};
const settingsOf = (issuer, more) => ({ secret: issuer.repeat(32), algorithms: ['HS256'], issuer, ...more });
const bearer = (token) => ({ authorization: `Bearer ${token}` });

async function serveAuth(t, options) {
  const plugin = auth(options);
  const served = await serve(t, { ...ME, plugins: [plugin] });
  const outcomeOf = async (headers) => {
    const { body, status } = await served.post({ query: '{ me }' }, headers);
    return body.data?.me ?? status;
  };
  return { ...served, outcomeOf, sign: plugin.signToken };
}

test('each issuer has its own keys, audience and user', async (t) => {
  const staff = settingsOf('staff', { audience: 'office', user: ({ sub }) => ({ sub: `staff ${sub}` }) });
  const { outcomeOf, sign } = await serveAuth(t, { issuers: [staff, settingsOf('shop')] });
  const tokens = await Promise.all([
    sign({ sub: 'ann' }),
    sign({ sub: 'ann', iss: 'shop' }),
    sign({ sub: 'ann', iss: 'staff', aud: 'shop' }),
    sign({ sub: 'ann', iss: 'staff' }, { secret: 'shop'.repeat(32) }),
    sign({ sub: 'ann', iss: 'other' }),
    Promise.resolve('no.token'),
  ]);
  assert.deepEqual(await Promise.all(tokens.map((token) => outcomeOf(bearer(token)))), [
    'staff ann',
    'ann',
    401,
    401,
    401,
    401,
  ]);
});

test('issuers that cannot be told apart, or that are in two plugins, stop start-up', async () => {
  assert.throws(() => auth({ issuers: [settingsOf('a'), settingsOf('a')] }), /the issuer "a" twice/);
  assert.throws(
    () => auth({ issuers: [settingsOf('a'), settingsOf('b', { issuer: undefined })] }),
    /issuers\[1\]" needs an "issuer"/,
  );
  assert.throws(
    () => auth({ issuers: [settingsOf('a', { isuer: 'a' })] }),
    /Unknown option "auth.issuers\[0\].isuer"/,
  );
  assert.throws(
    () => auth({ jwt: settingsOf('a', { issuer: '' }) }),
    /"auth.jwt.issuer" must be .*, but is empty/,
  );
  assert.throws(() => auth({ cookie: 'token' }), /there is no "jwt"/);
  const plugins = ['a', 'b'].map((issuer) => auth({ jwt: settingsOf(issuer) }));
  assert.deepEqual(await problemsOf({}, { ...ME, plugins }), [
    ["Two auth() plugins check tokens, and each refuses the other's."],
  ]);
});

test('a token may come in a cookie, but not with a form, in any server', async (t) => {
  const options = { jwt: settingsOf('a'), cookie: 'token' };
  const { outcomeOf, sign } = await serveAuth(t, options);
  const cookie = `xtoken=1; token=${await sign({ sub: 'ann' })}`;
  const all = [
    { cookie },
    { cookie, ...bearer(await sign({ sub: 'bob' })) },
    { cookie: 'token=bad' },
    { cookie: 'xtoken=1' },
    { cookie, 'content-type': 'text/plain' },
  ];
  assert.deepEqual(await Promise.all(all.map(outcomeOf)), ['ann', 'bob', 401, 'nobody', 415]);

  const schema = await loadSchema({ ...ME, plugins: [auth(options)] });
  const post = (type) => {
    const req = {
      method: 'POST',
      headers: { cookie, origin: 'https://other.example', 'content-type': type },
    };
    return graphql({ schema, source: '{ me }', contextValue: { req } });
  };
  assert.deepEqual(
    [(await post('application/json')).data.me, codesOf(await post('text/plain'))],
    ['ann', ['BAD_REQUEST']],
  );
});

test('an expired token may count as none, while a forged one is still refused', async (t) => {
  const { outcomeOf, sign } = await serveAuth(t, { jwt: settingsOf('a'), expired: 'anonymous' });
  assert.equal(await outcomeOf(bearer(await sign({ sub: 'ann', exp: 1 }))), 'nobody');
  assert.equal(await outcomeOf(bearer(await sign({ sub: 'ann', exp: 1 }, { secret: 'b'.repeat(32) }))), 401);
});

test('signToken takes digits as seconds, and writes sub as a string', async () => {
  const { exp, iat, sub } = decodeJwt(
    await auth({ jwt: settingsOf('a') }).signToken({ sub: 7 }, { expiresIn: '3600' }),
  );
  assert.deepEqual([Math.round((exp - iat) / 10), sub], [360, '7']);
});

async function withKeyServer(t, jwksTimes) {
  t.mock.timers.enable({ apis: ['Date'], now: 1e12 });
  t.mock.method(console, 'error', () => {});
  const keyNamed = async (kid) => {
    const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
    const token = await new SignJWT({ sub: kid }).setProtectedHeader({ alg: 'ES256', kid }).sign(privateKey);
    return { jwk: { ...publicKey.export({ format: 'jwk' }), kid }, headers: bearer(token) };
  };
  const [old, next] = [await keyNamed('old'), await keyNamed('next')];
  const provider = { keys: [old.jwk], fetches: 0 };
  const { origin } = await start(t, (_req, res) => {
    provider.fetches++;
    res.writeHead(provider.keys ? 200 : 503).end(JSON.stringify({ keys: provider.keys }));
  });
  const { outcomeOf } = await serveAuth(t, {
    jwt: { jwksUrl: origin, audience: false, algorithms: ['ES256'], jwksTimes },
  });
  const after = (seconds, { headers }) => (t.mock.timers.tick(seconds * 1000), outcomeOf(headers));
  assert.equal(await after(0, old), 'old');
  return { provider, old, next, after };
}

test('keys outlive an outage of their server for an hour, and it is not asked at every request', async (t) => {
  const { provider, old, after } = await withKeyServer(t);
  provider.keys = undefined;
  assert.deepEqual([await after(601, old), await after(3590, old)], ['old', 'old']);
  await until(() => provider.fetches === 3);
  assert.deepEqual([await after(11, old), await after(0, old), await after(0, old)], [500, 500, 500]);
  assert.ok(provider.fetches <= 4);
  provider.keys = [old.jwk];
  assert.equal(await after(60, old), 'old');
});

test('the times for a new key and a withdrawn one are options', async (t) => {
  const { provider, old, next, after } = await withKeyServer(t, { refresh: 60, newKey: 5, outage: 0 });
  provider.keys = [old.jwk, next.jwk];
  assert.deepEqual([await after(4, next), await after(1, next)], [401, 'next']);
  provider.keys = [next.jwk];
  assert.deepEqual([await after(45, old), await after(15, old)], ['old', 401]);
  provider.keys = undefined;
  assert.equal(await after(60, next), 500);
});
