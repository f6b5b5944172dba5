import {
  introspectionTypes,
  Kind,
  parse,
  print,
  printIntrospectionSchema,
  specifiedScalarTypes,
  visit,
  GraphQLSchema,
  type ASTNode,
  type DocumentNode,
  type NameNode,
} from 'graphql';
import type { CheckedDocument } from './build.js';
import {
  declaredName,
  isDeclaration,
  isSchemaDeclaration,
  nameNode,
  nameOf,
  type Declaration,
} from './nodes.js';
import { rootsOf } from './roots.js';

export interface PrintSettings {
  readonly sort?: boolean;
  /** Spell out what GraphQL implies, for tools that know no built-ins. */
  readonly full?: boolean;
}

/** Prints from the document, since a printed `GraphQLSchema` has lost its directive uses. */
export function printDocument({ definitions }: CheckedDocument, { sort, full }: PrintSettings = {}): string {
  const declarations = full ? withBuiltIns(definitions) : definitions;
  const document: DocumentNode = { kind: Kind.DOCUMENT, definitions: declarations };
  return `${print(sort ? sorted(document) : document)}\n`;
}

function withBuiltIns(declarations: readonly Declaration[]): Declaration[] {
  const block: Declaration = { kind: Kind.SCHEMA_DEFINITION, operationTypes: rootsOf(declarations) };
  const scalars = specifiedScalarTypes.map(({ name, description }): Declaration => ({
    kind: Kind.SCALAR_TYPE_DEFINITION,
    name: nameNode(name),
    description: { kind: Kind.STRING, value: description ?? '', block: true },
  }));
  const meta = parse(printIntrospectionSchema(new GraphQLSchema({ types: introspectionTypes })));
  const declared = new Set(declarations.map(declaredName));
  const isMissing = (node: Declaration): boolean => !declared.has(declaredName(node));
  return [
    ...[block].filter(isMissing),
    ...declarations,
    ...[...scalars, ...meta.definitions.filter(isDeclaration)].filter(isMissing),
  ];
}

const SORTED_LISTS = ['fields', 'values', 'arguments', 'interfaces', 'types'];

/** Directive uses keep their order, which can matter. */
function sorted(document: DocumentNode): DocumentNode {
  const keyOf = (node: Declaration): string =>
    isSchemaDeclaration(node) ? '' : `${node.kind === Kind.DIRECTIVE_DEFINITION ? 0 : 1}${nameOf(node)}`;
  const definitions = sortBy(document.definitions.filter(isDeclaration), keyOf);
  return visit<DocumentNode>(
    { ...document, definitions },
    {
      leave(node: ASTNode) {
        if (!node.kind.endsWith('Definition')) return undefined;
        const lists = Object.entries(node as object)
          .filter(([key, list]) => SORTED_LISTS.includes(key) && Array.isArray(list))
          .map(([key, list]) => [key, sortBy(list as { name: NameNode }[], nameOf)] as const);
        return { ...node, ...Object.fromEntries(lists) };
      },
    },
  );
}

function sortBy<T>(items: readonly T[], keyOf: (item: T) => string): T[] {
  return items.toSorted((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
}
