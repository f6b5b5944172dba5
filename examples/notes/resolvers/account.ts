// resolvers/account.ts
import { GraphQLError } from 'graphql';
import { hashPassword, isPassword } from '../lib/passwords.js';
import { tokens } from '../lib/tokens.js';
import type { Resolvers } from './_types.js';

const refusal = (code: string, message: string) => new GraphQLError(message, { extensions: { code } });
const tokenFor = (id: number) => tokens.signToken({ sub: String(id) }, { expiresIn: '1h' });

export default {
  Query: {
    me: (_root, _args, { db, user }) =>
      db.selectFrom('account').select(['id', 'name']).where('id', '=', user?.sub).executeTakeFirst(),
  },
  Mutation: {
    async signUp(_root, { name, password }, { db }) {
      if (!/^[a-z0-9]{3,30}$/.test(name))
        throw refusal('BAD_USER_INPUT', 'A name is 3 to 30 lower-case letters or digits.');
      if (password.length < 15) throw refusal('BAD_USER_INPUT', 'A password needs 15 characters.');
      const account = await db
        .insertInto('account')
        .values({ name, ...(await hashPassword(password)) })
        .onConflict((conflict) => conflict.column('name').doNothing())
        .returning('id')
        .executeTakeFirst();
      if (!account) throw refusal('BAD_USER_INPUT', 'That name is taken.');
      return tokenFor(account.id);
    },
    async logIn(_root, { name, password }, { db }) {
      const account = await db
        .selectFrom('account')
        .select(['id', 'salt', 'hash'])
        .where('name', '=', name)
        .executeTakeFirst();
      const isRight = await isPassword(password, account);
      if (!account || !isRight) throw refusal('UNAUTHENTICATED', 'Wrong name or password.');
      return tokenFor(account.id);
    },
  },
} satisfies Resolvers;
