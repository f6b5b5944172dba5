import assert from 'node:assert/strict';
import { test } from 'node:test';
import { graphfold } from 'graphfold';
import { auth } from 'graphfold/auth';
import { SignJWT } from 'jose';

const secret = 'a-secret-that-is-at-least-32-bytes-long';

test('a token that was seen before still expires, and no request changes the user of the next', async (t) => {
  t.mock.timers.enable({ apis: ['Date'], now: 1_800_000_000_000 });
  const endpoint = await graphfold({
    typeDefs: 'type Query { roles: Int }',
    rootValue: { roles: (_args, { user }) => user.roles.push('admin') },
    plugins: [auth({ jwt: { secret, algorithms: ['HS256'] } })],
  });
  const token = await new SignJWT({ roles: [], exp: 1_800_000_002 })
    .setProtectedHeader({ alg: 'HS256' })
    .sign(Buffer.from(secret));
  const ask = (given) =>
    endpoint.execute({ query: '{ roles }', headers: { authorization: `Bearer ${given}` } });
  for (let round = 0; round < 3; round++) assert.deepEqual(await ask(token), { data: { roles: 1 } });
  assert.equal((await ask(`${token.slice(0, -8)}AAAAAAAA`)).errors[0].message, 'The token is not valid.');
  t.mock.timers.tick(2000);
  assert.equal((await ask(token)).errors[0].message, 'The token has expired.');
});
