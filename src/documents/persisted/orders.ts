import {
  Kind,
  visit,
  type DocumentNode,
  type FragmentDefinitionNode,
  type OperationDefinitionNode,
} from 'graphql';

export type Executable = OperationDefinitionNode | FragmentDefinitionNode;

export function operationOf({ definitions }: DocumentNode): OperationDefinitionNode {
  return definitions.find((node) => node.kind === Kind.OPERATION_DEFINITION)!;
}

/** The operation, then its fragments by name, so that an id does not depend on how the files are named. */
export function byName(document: DocumentNode): DocumentNode {
  const fragments = fragmentsIn(document).sort((a, b) => (a.name.value < b.name.value ? -1 : 1));
  return documentOf([operationOf(document), ...fragments]);
}

/** As when each definition is followed by the fragments that it spreads. */
export function byFirstUse(document: DocumentNode): DocumentNode {
  const fragments = new Map(fragmentsIn(document).map((node) => [node.name.value, node]));
  const ordered = new Set<Executable>();
  const add = (node: Executable | undefined): void => {
    if (!node || ordered.has(node)) return;
    ordered.add(node);
    visit(node, { FragmentSpread: ({ name }) => add(fragments.get(name.value)) });
  };
  add(operationOf(document));
  return documentOf([...ordered]);
}

/** What the operation's own file defines, in that file's order, then the rest by first use. */
export function asWritten(document: DocumentNode, written: readonly Executable[]): DocumentNode {
  const source = operationOf(document).loc?.source;
  const labels = written.filter(({ loc }) => loc?.source === source).map(labelOf);
  const placeOf = (node: Executable): number => {
    const place = labels.indexOf(labelOf(node));
    return place === -1 ? labels.length : place;
  };
  const definitions = byFirstUse(document).definitions as readonly Executable[];
  return documentOf([...definitions].sort((a, b) => placeOf(a) - placeOf(b)));
}

export function labelOf(node: Executable): string {
  return `${node.kind === Kind.FRAGMENT_DEFINITION ? 'fragment' : 'operation'} ${node.name?.value}`;
}

function fragmentsIn({ definitions }: DocumentNode): FragmentDefinitionNode[] {
  return definitions.filter((node) => node.kind === Kind.FRAGMENT_DEFINITION);
}

function documentOf(definitions: readonly Executable[]): DocumentNode {
  return { kind: Kind.DOCUMENT, definitions };
}
