import type { IncomingMessage } from 'node:http';
import type { GraphQLSchema } from 'graphql';
import type { Plugin, Problems, RequestDetails } from '../../index.js';
import {
  andThen,
  checkPluginOptions,
  currentBuild,
  isSchemaOnly,
  schemaError,
  shapes,
  type MaybePromise,
} from '../../plugin.js';
import { checkIsAlone, Issuers } from './issuers.js';
import { JWT_SHAPE, type JwtOptions } from './options.js';
import { tokenOf, unauthorized } from './request-token.js';
import { Rules, type Policy } from './rules.js';
import { signToken } from './sign.js';
import { AUTH_TYPES } from './types.js';

export interface AuthOptions<Context = unknown> {
  /** Checks Bearer tokens, and sets `context.user` to their claims, or to what `jwt.user` makes of them. */
  readonly jwt?: JwtOptions;
  /** In place of `jwt`, the same settings for each of several issuers. A token's `iss` picks one. */
  readonly issuers?: readonly JwtOptions[];
  /** The cookie that holds the token of a request without a Bearer token. */
  readonly cookie?: string;
  /** With `anonymous`, an expired token counts as none. Default `refuse`, which is a 401. */
  readonly expired?: 'refuse' | 'anonymous';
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
  const options = isSchemaOnly() ? { ...given, jwt: undefined, issuers: undefined } : given;
  checkPluginOptions('auth', options, {
    jwt: JWT_SHAPE,
    issuers: shapes.listOf(shapes.object),
    cookie: shapes.string,
    expired: shapes.that('"refuse" or "anonymous"', (value) => value === 'refuse' || value === 'anonymous'),
    user: shapes.function,
    policies: shapes.object,
  });
  for (const [index, settings] of (options.issuers ?? []).entries())
    checkPluginOptions(`auth.issuers[${index}]`, settings, JWT_SHAPE.members!);
  if (options.jwt && options.issuers)
    throw schemaError('auth() has both "jwt" and "issuers".', 'Move "jwt" into the list.');
  const issuers = (options.jwt ?? options.issuers) && new Issuers(options.issuers ?? [options.jwt!]);
  if (!given.jwt && !given.issuers && !isSchemaOnly() && (options.cookie ?? options.expired))
    throw schemaError(
      '"auth.cookie" and "auth.expired" are about tokens, but there is no "jwt".',
      'Add it, or remove them.',
    );
  const withoutToken = (req: IncomingMessage): unknown => options.user?.(req as RequestDetails['req']);
  const withToken = (token: string, req: IncomingMessage, expireAt: (time: number) => void): unknown => {
    const tokens = issuers!.of(token);
    if (!tokens) throw unauthorized('The token is not valid.');
    const isLenient = options.expired === 'anonymous';
    // A WebSocket closes for an expired token, so that its client comes back with a new one.
    const user = tokens.userOf(token, (time, hasExpired) =>
      hasExpired && isLenient ? undefined : expireAt(time),
    );
    return andThen(user, (found) => {
      if (!found && !isLenient) throw unauthorized('The token has expired.');
      return found ?? withoutToken(req);
    });
  };
  const guard = (schema: GraphQLSchema, problems: Problems): void => {
    const build = currentBuild(schema, problems);
    build
      .state(guard, () => new Rules(schema, options.policies ?? {}, problems))
      .register(schema, build.guards);
  };
  return {
    name: 'auth',
    editSchema: (tree) => (tree.find('@auth') ? tree : tree.append(DIRECTIVE)),
    async finishSchema(schema, problems) {
      if (issuers) checkIsAlone(issuers, currentBuild(schema, problems), problems);
      for (const tokens of issuers?.all ?? []) await tokens.prepare(problems);
      guard(schema, problems);
    },
    afterTransform: guard,
    signToken: (claims, settings) => signToken(issuers, claims, settings),
    addedTypes: AUTH_TYPES,
    context({ req, expireAt }) {
      const token = issuers && tokenOf(req, options.cookie);
      const found = token === undefined ? withoutToken(req) : withToken(token, req, expireAt);
      return andThen(found, (user) => (user ? { user } : undefined));
    },
  };
}
