import {
  getNamedType,
  introspectionTypes,
  isEnumType,
  isObjectType,
  isScalarType,
  isTypeExtensionNode,
  isUnionType,
  specifiedScalarTypes,
  type DefinitionNode,
  type GraphQLArgument,
  type GraphQLNamedType,
  type GraphQLSchema,
  type GraphQLType,
} from 'graphql';
import type { Problems } from '../../index.js';
import { didYouMean } from '../../plugin.js';
import { asKind, lacksBase, nameOf } from './nodes.js';
import { Vocabulary } from './vocabulary.js';

const BUILT_IN = new Set([...specifiedScalarTypes, ...introspectionTypes].map(({ name }) => name));

interface Typed {
  readonly type: GraphQLType;
  readonly args?: readonly GraphQLArgument[];
}

/** What is still an extension after merging has its base in another subgraph, and must stand on its own here. */
export function withOwnBase(node: DefinitionNode): DefinitionNode {
  return isTypeExtensionNode(node) && !BUILT_IN.has(nameOf(node)) ? asKind(node, 'Definition') : node;
}

/** A misspelt `extend` looks like a type of another subgraph, except that nothing here leads to it. */
export function warnOfStrayExtensions(schema: GraphQLSchema, problems: Problems): void {
  const vocabulary = Vocabulary.of(schema);
  const types = Object.values(schema.getTypeMap());
  const used = new Set([
    schema.getQueryType(),
    schema.getMutationType(),
    schema.getSubscriptionType(),
    ...schema.getDirectives().flatMap(({ args }) => args.flatMap(typesOfField)),
    ...types.flatMap(typesUsedBy),
  ]);
  const names = ['Mutation', 'Subscription', ...types.map(({ name }) => name)];
  for (const type of types) {
    const { astNode, name } = type;
    if (!astNode || !lacksBase(astNode) || used.has(type)) continue;
    if (vocabulary.usesOf('@key', astNode).length > 0) continue;
    if (isObjectType(type) && type.getInterfaces().length > 0) continue;
    // Other kinds add their members to the supergraph. An object's fields could never be asked for.
    const help = didYouMean(
      name,
      names,
      isObjectType(type) ? 'Give it a @key, or return it from a field.' : '',
    );
    if (help)
      problems.warn(`${name} is extended, but neither defined nor used in this subgraph.`, [astNode], help);
  }
}

function typesUsedBy(type: GraphQLNamedType): readonly GraphQLNamedType[] {
  if (isScalarType(type) || isEnumType(type)) return [];
  if (isUnionType(type)) return type.getTypes();
  const interfaces = 'getInterfaces' in type ? type.getInterfaces() : [];
  return [...interfaces, ...Object.values<Typed>(type.getFields()).flatMap(typesOfField)];
}

function typesOfField({ type, args = [] }: Typed): GraphQLNamedType[] {
  return [getNamedType(type), ...args.flatMap(typesOfField)];
}
