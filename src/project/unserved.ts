import type { GraphQLObjectType, GraphQLSchema } from 'graphql';
import type { Report } from '../diagnostics/report.js';
import { hasMember } from '../resolvers/bind/fallbacks.js';
import { fieldsOf, rootTypesOf, type Field } from '../graphql/fields.js';
import type { RootValue } from '../resolvers/types.js';

export interface UnservedField {
  readonly type: GraphQLObjectType;
  readonly field: Field;
}

/** Root fields that neither a resolver nor the root value serves. A root function may serve anything. */
export function findUnserved(schema: GraphQLSchema, rootValue: RootValue | undefined): UnservedField[] {
  if (typeof rootValue === 'function' || rootValue instanceof Promise) return [];
  return rootTypesOf(schema).flatMap((type) =>
    fieldsOf(type)
      .filter((field) => !(type === schema.getSubscriptionType() ? field.subscribe : field.resolve))
      // `_: Boolean` only gives `extend type` a base.
      .filter((field) => !/^_(empty)?$/.test(field.name))
      .filter((field) => !hasMember(rootValue, field.name))
      .map((field) => ({ type, field })),
  );
}

/** Notes the resolvers as they are now. The result tells which fields a transform has not given another. */
export function stillUnserved(
  unserved: readonly UnservedField[],
): (schema: GraphQLSchema) => UnservedField[] {
  const before = unserved.map(({ field }) => ({ ...field }));
  return (schema) =>
    unserved.filter(({ type, field }, index) => {
      const after = rootTypesOf(schema)
        .find(({ name }) => name === type.name)
        ?.getFields()[field.name];
      return (
        after && after.resolve === before[index]?.resolve && after.subscribe === before[index]?.subscribe
      );
    });
}

export function warnOfUnserved(unserved: readonly UnservedField[], report: Report): void {
  if (unserved.length === 0) return;
  const names = unserved.map(({ type, field }) => `${type.name}.${field.name}`).join(', ');
  report.warn(
    `Neither a resolver nor the root value serves ${names}.`,
    unserved.map(({ field }) => field.astNode),
    'Write a resolver (for a subscription, { subscribe }), or add the field to rootValue.',
  );
}
