import type { GraphQLSchema } from 'graphql';
import type { Plugin, Problems, RequestDetails } from '../../index.js';
import {
  andThen,
  checkPluginOptions,
  getOrCreate,
  isSchemaOnly,
  shapes,
  type MaybePromise,
} from '../../plugin.js';
import { Guards } from './guard.js';
import { BearerTokens, tokenOf } from './jwt.js';
import { JWT_SHAPE, type JwtOptions } from './options.js';
import { readRules, type Policy } from './rules.js';
import { signToken } from './sign.js';
import { AUTH_TYPES } from './types.js';

export interface AuthOptions<Context = unknown> {
  /** Checks Bearer tokens, and sets `context.user` to their claims, or to what `jwt.user` makes of them. */
  readonly jwt?: JwtOptions;
  /** Finds the user of a request that has no token, as from a session. */
  user?(req: RequestDetails['req']): MaybePromise<unknown>;
  /** What `@auth(policy: "name")` asks. */
  readonly policies?: Readonly<Record<string, Policy<Context>>>;
}

export type AuthPlugin<Context = unknown> = Plugin<Context> & Required<Pick<Plugin, 'signToken'>>;

const DIRECTIVE = `
  "Demands a user, who must also have one of the roles and pass the policy, if those are given."
  directive @auth(roles: [String!], policy: String) repeatable on OBJECT | INTERFACE | FIELD_DEFINITION
`;

/** Sets `context.user`, and enforces `@auth`. */
export function auth<Context = unknown>(options?: AuthOptions<Context>): AuthPlugin<Context>;
export function auth(options?: AuthOptions): AuthPlugin;
export function auth(given: AuthOptions = {}): AuthPlugin {
  const options = isSchemaOnly() ? { ...given, jwt: undefined } : given;
  checkPluginOptions('auth', options, { jwt: JWT_SHAPE, user: shapes.function, policies: shapes.object });
  const tokens = options.jwt && new BearerTokens(options.jwt);
  // One plugin may serve several start-ups at once, and each has its own report.
  const startUps = new WeakMap<Problems, Guards>();
  const guard = (schema: GraphQLSchema, problems: Problems): void => {
    const create = (): Guards => new Guards(readRules(schema, options.policies ?? {}, problems));
    getOrCreate(startUps, problems, create).guard(schema);
  };
  return {
    name: 'auth',
    editSchema: (tree) => (tree.find('@auth') ? tree : tree.append(DIRECTIVE)),
    async finishSchema(schema, problems) {
      await tokens?.prepare(problems);
      guard(schema, problems);
    },
    afterTransform: guard,
    signToken: (claims, settings) => signToken(tokens, claims, settings),
    addedTypes: AUTH_TYPES,
    context({ req, expireAt }) {
      const token = tokens && tokenOf(req);
      const found =
        tokens && token !== undefined
          ? tokens.userOf(token, expireAt)
          : options.user?.(req as RequestDetails['req']);
      return andThen(found, (user) => (user ? { user } : undefined));
    },
  };
}
