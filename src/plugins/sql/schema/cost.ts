// Tells `limits.cost` how many rows each list may hold, and that a row weighs 1.
import { Kind, parse, type ConstDirectiveNode, type DefinitionNode, type FieldDefinitionNode } from 'graphql';
import type { SyntaxTree } from '../../../index.js';
import { isObjectNode, type Declared, type ObjectNode } from './declared.js';
import { argumentOf, isListNode, maxOf, nameOfType, useOf, type Marked } from './directives.js';

/** What the author has annotated stays as it is. */
export function withCosts(tree: SyntaxTree, declared: Declared): DefinitionNode[] {
  const weight = weightIn(tree, declared);
  const takesSizes = typeOfArgument(tree, '@listSize', 'assumedSize') !== null;
  const sized = (field: FieldDefinitionNode): FieldDefinitionNode =>
    withUse(field, takesSizes && !useOf(field, 'listSize') ? listSizeOf(field, declared) : undefined);
  return tree.ast.definitions.map((node) => {
    if (!isObjectNode(node)) return node;
    const needsWeight = weight !== undefined && useOf(node, 'table') && !useOf(node, 'cost');
    return withUse(
      { ...node, fields: node.fields?.map(sized) ?? [] },
      needsWeight ? `@cost(weight: ${weight})` : undefined,
    );
  });
}

function listSizeOf(field: FieldDefinitionNode, declared: Declared): string | undefined {
  const use = useOf(field, 'list') ?? useOf(field, 'relation');
  const name = nameOfType(field.type);
  const isConnection = declared.tableBefore('Connection', name) !== undefined;
  if (!use || !(isConnection || isListNode(field.type))) return undefined;
  const slices = ['first', 'last'].filter((slice) =>
    field.arguments?.some(({ name }) => name.value === slice),
  );
  const own = declared.defines(name) ? (declared.types.get(name) as ObjectNode).fields : undefined;
  const lists = ['nodes', 'edges'].filter((list) => own?.some(({ name }) => name.value === list) ?? true);
  if (isConnection && lists.length === 0) return undefined;
  const parts = [
    `assumedSize: ${Math.max(0, maxOf(use, isConnection ? 'connection' : 'list'))}`,
    slices.length > 0 ? `slicingArguments: ${JSON.stringify(slices)} requireOneSlicingArgument: false` : '',
    isConnection ? `sizedFields: ${JSON.stringify(lists)}` : '',
  ];
  return `@listSize(${parts.join(' ')})`;
}

/** Written as the schema's other weights are. Undefined if its @cost is another directive of that name. */
function weightIn(tree: SyntaxTree, declared: Declared): string | undefined {
  const type = typeOfArgument(tree, '@cost', 'weight');
  if (type === null) return undefined;
  const isText = declared.uses.some(
    (use) => use.name.value === 'cost' && typeof argumentOf(use, 'weight') === 'string',
  );
  return type === 'String' || (type === undefined && isText) ? '"1"' : '1';
}

/** Undefined if the directive is not declared, and null if it has no such argument. */
function typeOfArgument(tree: SyntaxTree, directive: string, argument: string): string | null | undefined {
  const node = tree.find(directive);
  if (node?.kind !== Kind.DIRECTIVE_DEFINITION) return undefined;
  const type = node.arguments?.find(({ name }) => name.value === argument)?.type;
  return type ? nameOfType(type) : null;
}

function withUse<Node extends Marked>(node: Node, use: string | undefined): Node {
  if (use === undefined) return node;
  const [holder] = parse(`scalar _ ${use}`, { noLocation: true }).definitions as readonly Marked[];
  return {
    ...node,
    directives: [...(node.directives ?? []), ...(holder!.directives as ConstDirectiveNode[])],
  };
}
