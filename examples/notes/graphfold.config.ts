// graphfold.config.ts
import type { Options } from 'graphfold';
import { sql } from 'graphfold/sql';
import { tokens } from './lib/tokens.js';
import type { Context } from './resolvers/_types.js';

export default {
  plugins: [
    tokens,
    sql<Context>({
      url: process.env.DATABASE_URL,
      rows: { own: ({ context: { user } }) => (user ? { ownerId: { eq: user.sub } } : false) },
    }),
  ],
} satisfies Options<Context>;
