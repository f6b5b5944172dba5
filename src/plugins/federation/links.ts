import { Kind, print, type ConstDirectiveNode, type ConstValueNode, type DefinitionNode } from 'graphql';
import { getOrCreate } from '../../plugin.js';
import { isSchemaBlock, nameOf } from './nodes.js';
import { targetOf } from './vocabulary.js';

/** Each file may link what it uses, but composition takes one `@link` for each specification. */
export function withJoinedLinks(node: DefinitionNode): DefinitionNode {
  if (!isSchemaBlock(node)) return node;
  const groups = new Map<unknown, ConstDirectiveNode[]>();
  for (const use of node.directives ?? [])
    getOrCreate(groups, nameOf(use) === 'link' ? targetOf(use) : use, () => []).push(use);
  return { ...node, directives: [...groups.values()].map(join) };
}

function join(links: readonly ConstDirectiveNode[]): ConstDirectiveNode {
  const first = links[0]!;
  const lists = links
    .flatMap((link) => link.arguments ?? [])
    .filter((argument) => nameOf(argument) === 'import');
  if (links.length === 1 || !lists[0]) return first;
  const entries = lists.flatMap(({ value }) => (value.kind === Kind.LIST ? value.values : [value]));
  const distinct = new Map(
    entries.filter(({ kind }) => kind !== Kind.NULL).map((entry) => [meaningOf(entry), entry]),
  );
  const others = (first.arguments ?? []).filter((argument) => nameOf(argument) !== 'import');
  return {
    ...first,
    arguments: [...others, { ...lists[0], value: { kind: Kind.LIST, values: [...distinct.values()] } }],
  };
}

/** Equal for `"@key"` and `{ name: "@key" }`. */
function meaningOf(entry: ConstValueNode): string {
  const part = (name: string): ConstValueNode | undefined =>
    entry.kind === Kind.OBJECT ? entry.fields.find((field) => nameOf(field) === name)?.value : undefined;
  const name = part('name') ?? entry;
  return `${print(name)} as ${print(part('as') ?? name)}`;
}
