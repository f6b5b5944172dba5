import {
  Kind,
  print,
  separateOperations,
  visit,
  type ASTNode,
  type DocumentNode,
  type FragmentDefinitionNode,
  type SelectionNode,
} from 'graphql';
import { withTypename, type Client } from './client.js';

const OWN_DIRECTIVES = new Set(['client', 'connection', 'nonreactive', 'unmask']);

/** Apollo Client 4 with its `InMemoryCache`. */
export const APOLLO: Client = {
  prepare: (document) =>
    forServer(
      withTypename(
        document,
        (fields, parent) =>
          fields.some(({ name }) => name.value.startsWith('__')) ||
          (parent.kind === Kind.FIELD && hasDirective(parent, 'export')),
      ),
    ),
  maySkipPreparing: false,
  hasLocalSchema: true,
  print,
  keepsToItself: (directive) => OWN_DIRECTIVES.has(directive),
};

function forServer(document: DocumentNode): DocumentNode | undefined {
  if (!usesOwnDirectives(document)) return document;
  const emptied = new Set(
    document.definitions
      .filter((node) => node.kind === Kind.FRAGMENT_DEFINITION)
      .filter(isEmptied)
      .map(({ name }) => name.value),
  );
  const remote = visit(document, {
    enter: (node) =>
      isLocal(node) || (node.kind === Kind.FRAGMENT_SPREAD && emptied.has(node.name.value))
        ? null
        : undefined,
  });
  const operation = remote.definitions.find((node) => node.kind === Kind.OPERATION_DEFINITION)!;
  if (operation.selectionSet.selections.length === 0) return undefined;
  // The directives go last, because Apollo Client keeps a variable that only they use.
  return visit(withoutUnusedVariables(separateOperations(remote)[operation.name!.value]!), {
    Directive: ({ name }) => (OWN_DIRECTIVES.has(name.value) ? null : undefined),
  });
}

/** A fragment that loses something and is left with `__typename` alone is not sent. */
function isEmptied(fragment: FragmentDefinitionNode): boolean {
  const isTypename = (node: SelectionNode): boolean =>
    node.kind === Kind.FIELD && node.name.value === '__typename';
  return (
    usesOwnDirectives(fragment) &&
    fragment.selectionSet.selections.every((node) => isLocal(node) || isTypename(node))
  );
}

function withoutUnusedVariables(document: DocumentNode): DocumentNode {
  const used = new Set<string>();
  visit(document, { VariableDefinition: () => false, Variable: ({ name }) => void used.add(name.value) });
  return visit(document, {
    VariableDefinition: ({ variable }) => (used.has(variable.name.value) ? undefined : null),
  });
}

function usesOwnDirectives(node: ASTNode): boolean {
  let uses = false;
  visit(node, { Directive: ({ name }) => void (uses ||= OWN_DIRECTIVES.has(name.value)) });
  return uses;
}

function isLocal(node: ASTNode): boolean {
  return (
    (node.kind === Kind.FIELD || node.kind === Kind.INLINE_FRAGMENT || node.kind === Kind.FRAGMENT_SPREAD) &&
    hasDirective(node, 'client')
  );
}

function hasDirective({ directives = [] }: SelectionNode, name: string): boolean {
  return directives.some((directive) => directive.name.value === name);
}
