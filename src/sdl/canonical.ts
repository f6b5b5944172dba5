import { Kind, type ConstDirectiveNode, type ConstValueNode, type NameNode, type TypeNode } from 'graphql';

/** Text that is equal for two values exactly when they mean the same, however they are spelt. */
export function canonicalValue(node: ConstValueNode): string {
  switch (node.kind) {
    case Kind.NULL:
      return 'null';
    case Kind.STRING:
      return JSON.stringify(node.value);
    case Kind.FLOAT:
      return String(Number(node.value));
    case Kind.LIST:
      return `[${node.values.map(canonicalValue).join()}]`;
    case Kind.OBJECT:
      return `{${canonicalPairs(node.fields)}}`;
    default:
      return String(node.value);
  }
}

export function canonicalUse(use: ConstDirectiveNode): string {
  return `${use.name.value}(${canonicalPairs(use.arguments ?? [])})`;
}

export function printTypeNode(node: TypeNode): string {
  if (node.kind === Kind.NAMED_TYPE) return node.name.value;
  return node.kind === Kind.LIST_TYPE ? `[${printTypeNode(node.type)}]` : `${printTypeNode(node.type)}!`;
}

function canonicalPairs(pairs: readonly { name: NameNode; value: ConstValueNode }[]): string {
  return pairs
    .map(({ name, value }) => `${name.value}:${canonicalValue(value)}`)
    .sort()
    .join();
}
