import type { GraphQLSchema } from 'graphql';
import { ownTypesOf, partsOfType, type Part } from './visibility.js';

export type Located = readonly [part: Part, coordinate: string, owners: readonly Part[]];

export function allParts(schema: GraphQLSchema): Located[] {
  const withArguments = (...[part, coordinate, owners]: Located): Located[] => [
    [part, coordinate, owners],
    ...(part.args ?? []).map((argument): Located => [
      argument,
      `${coordinate}(${argument.name}:)`,
      [...owners, part],
    ]),
  ];
  return [
    ...schema.getDirectives().flatMap((directive) => withArguments(directive, `@${directive.name}`, [])),
    ...ownTypesOf(schema).flatMap((type): Located[] => [
      [type, type.name, []],
      ...partsOfType(type).flatMap((part) => withArguments(part, `${type.name}.${part.name}`, [type])),
    ]),
  ];
}
