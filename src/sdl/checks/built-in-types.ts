import { introspectionTypes, isEnumType, isObjectType, Kind, specifiedScalarTypes } from 'graphql';
import { isExtension, isTypeDeclaration, membersOf, nameOf, type TypeDeclaration } from '../nodes.js';
import type { Check } from './check.js';

export const BUILT_IN_TYPES = new Map(
  [...specifiedScalarTypes, ...introspectionTypes].map((type) => [type.name, type]),
);

/** graphql ignores declarations of its own types. Restating one is harmless, but a change would be lost. */
export const checkBuiltInTypes: Check = (declarations, { report, placesOf }) =>
  declarations.filter((node) => {
    if (!isTypeDeclaration(node) || !BUILT_IN_TYPES.has(nameOf(node))) return true;
    if (!onlyRestates(node)) {
      const name = nameOf(node);
      report.error(
        `${name} is built into GraphQL and cannot be changed.`,
        placesOf(name),
        'Use another name.',
      );
    }
    return false;
  });

function onlyRestates(node: TypeDeclaration): boolean {
  if (isExtension(node) || node.directives?.length) return false;
  const type = BUILT_IN_TYPES.get(nameOf(node));
  const members = membersOf(node).map(nameOf);
  if (isObjectType(type)) return members.every((name) => name in type.getFields());
  if (isEnumType(type)) return members.every((name) => type.getValue(name));
  return node.kind === Kind.SCALAR_TYPE_DEFINITION;
}
