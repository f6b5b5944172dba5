import { isInterfaceType, isObjectType, type GraphQLNamedType, type GraphQLSchema } from 'graphql';
import { inputMember } from './data-types.js';
import type { ResolverTypes } from './resolver-types.js';
import { member } from './text.js';
import type { TypeMap } from './type-map.js';

/** `Middleware` and `Directives`, for the options and exports of those names. */
export function middlewareTypesOf(
  own: readonly GraphQLNamedType[],
  schema: GraphQLSchema,
  types: TypeMap,
  resolverTypes: ResolverTypes,
): string[] {
  const [around, one, middleware, directives] = ['Around', 'OneMiddleware', 'Middleware', 'Directives'].map(
    (name) => types.names.for(`own ${name}`, name),
  );
  const patterns = own
    .filter((type) => isObjectType(type) || isInterfaceType(type))
    .flatMap((type) => {
      const parent = resolverTypes.parentOf(type);
      return [
        member(`'${type.name}.*'`, `${around}<${parent}>`, true),
        ...Object.values(type.getFields()).map((field) =>
          member(
            `'${type.name}.${field.name}'`,
            `${around}<${parent}, ${resolverTypes.argumentsOf(type, field)}>`,
            true,
          ),
        ),
      ];
    });
  const handlers = schema
    .getDirectives()
    .filter(
      ({ astNode, locations }) =>
        astNode &&
        locations.some((location) => /^(OBJECT|INPUT_OBJECT|INTERFACE|\w+_DEFINITION)$/.test(location)),
    )
    .map(({ name, args }) => {
      const members = args.map((argument) =>
        inputMember({ ...argument, description: undefined, deprecationReason: undefined }, types).trim(),
      );
      const given = `args: { ${members.join(' ')} }`;
      const input = `(${given}) => import('graphfold').InputHandler<Context, any>`;
      return member(
        name,
        `((${given}) => ${one}) | { field?: (${given}) => ${one}; input?: ${input} }`,
        true,
      );
    });
  return [
    `type ${one}<Parent = unknown, Args = Record<string, unknown>> = import('graphfold').Middleware<Context, Parent, Pick<Args, keyof Args>>;`,
    `type ${around}<Parent = unknown, Args = Record<string, unknown>> = ${one}<Parent, Args> | readonly ${one}<Parent, Args>[];`,
    // Aliases, since an interface would not fit the options' index signatures.
    `export type ${middleware} = {\n  '*'?: ${around};\n  [pattern: \`*.\${string}\`]: ${around};\n${patterns.join('\n')}\n};`,
    `export type ${directives} = {\n${handlers.join('\n')}\n};`,
  ];
}
