// @auth wraps resolvers, but a filter, an order or a count reads a column without calling one.
import {
  getArgumentValues,
  type ConstDirectiveNode,
  type GraphQLObjectType,
  type GraphQLSchema,
} from 'graphql';
import { isRecord, toList } from '../../../plugin.js';
import { clientError, forbidden } from '../errors.js';
import { usesOf } from './directives.js';

export interface Guard {
  readonly use: ConstDirectiveNode;
  readonly roles: readonly unknown[] | undefined;
  /** It has a policy, which needs a record to judge, or an argument that only its author understands. */
  readonly isOpaque: boolean;
}

/** Those of the type, or else those of one of its fields. */
export function guardsOf(schema: GraphQLSchema, type: GraphQLObjectType, fieldName?: string): Guard[] {
  return [type, ...type.getInterfaces()]
    .flatMap((owner) =>
      usesOf((fieldName === undefined ? owner : owner.getFields()[fieldName])?.astNode, 'auth'),
    )
    .map((use) => {
      const { roles, ...others } = getArgumentValues(schema.getDirective('auth')!, use);
      return {
        use,
        roles: roles === undefined ? undefined : toList(roles),
        isOpaque: Object.keys(others).length > 0,
      };
    });
}

export function demand(guards: readonly Guard[], context: unknown): void {
  if (guards.length === 0) return;
  const user = isRecord(context) ? context.user : undefined;
  if (!user) throw clientError('UNAUTHENTICATED', 'You must be signed in.');
  const held = toList(isRecord(user) ? user.roles : undefined);
  const passes = ({ roles, isOpaque }: Guard): boolean =>
    !isOpaque && (roles?.some((role) => held.includes(role)) ?? true);
  if (!guards.every(passes)) throw forbidden();
}
