import { defaultFieldResolver, type GraphQLResolveInfo, type GraphQLSchema } from 'graphql';
import type { MaybePromise } from '../../values/guards.js';
import { andThen } from '../../values/promises.js';
import { fieldsOf, objectTypesOf, wrapRootFields } from '../../graphql/fields.js';
import type { FieldResolver } from '../../graphql/types.js';
import { currentExecution } from '../current-execution.js';
import type { RootValue } from '../types.js';

/** Gives the fields without a resolver their fallback, wherever graphql's own default is not the right one. */
export function bindFallbacks(schema: GraphQLSchema, fieldResolver: FieldResolver | undefined): void {
  for (const type of objectTypesOf(schema)) {
    for (const field of fieldsOf(type)) {
      field.resolve ??= fieldResolver ?? (field.name in Object.prototype ? readDeclaredMember : undefined);
    }
  }
}

/** A field named `toString` or `constructor` must not be answered by what every object inherits. */
export const readDeclaredMember: FieldResolver = (parent, args, context, info) =>
  hasMember(parent, info.fieldName) ? defaultFieldResolver(parent, args, context, info) : undefined;

export function hasMember(parent: unknown, name: string): boolean {
  const holder = Object(parent) as Record<string, unknown>;
  if (name === 'constructor') return Object.hasOwn(holder, name);
  // With `in` where that is enough, since a getter of the root value should not run at start-up.
  if (!(name in Object.prototype) && name in holder) return true;
  const value = holder[name];
  return value !== undefined && value !== (Object.prototype as Record<string, unknown>)[name];
}

export function evaluateRootValue(rootValue: RootValue | undefined, context: unknown): MaybePromise<unknown> {
  return typeof rootValue === 'function' ? (rootValue as (context: unknown) => unknown)(context) : rootValue;
}

/** Builds the root value into the schema, for a server that does not know about it. */
export function bindRootValue(schema: GraphQLSchema, rootValue: RootValue): void {
  const rootOf = (context: unknown, info: GraphQLResolveInfo): MaybePromise<unknown> =>
    currentExecution(info).state(rootOf, () => evaluateRootValue(rootValue, context));

  wrapRootFields(
    schema,
    (resolve) => (parent, args, context, info) =>
      info.path.prev
        ? resolve(parent, args, context, info)
        : andThen(rootOf(context, info), (root) =>
            resolve(root, args, context, { ...info, rootValue: root }),
          ),
  );
}
