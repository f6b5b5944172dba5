import { Kind, parse, type SelectionSetNode } from 'graphql';
import { nameOf } from './nodes.js';

/** A selection written in a directive's argument, with or without its outer braces. Undefined if it is none. */
export function parseFieldSet(text: string): SelectionSetNode | undefined {
  try {
    const source = text.trimStart().startsWith('{') ? text : `{${text}\n}`;
    const [first, ...others] = parse(source, { noLocation: true }).definitions;
    return first?.kind === Kind.OPERATION_DEFINITION && others.length === 0 ? first.selectionSet : undefined;
  } catch {
    return undefined;
  }
}

/** `a { b c }` is a.b and a.c. Undefined if the text is anything but fields. */
export function fieldPathsOf(text: string): string[][] | undefined {
  const paths: string[][] = [];
  const collect = ({ selections }: SelectionSetNode, above: readonly string[]): boolean =>
    selections.every((node) => {
      if (node.kind !== Kind.FIELD) return false;
      const path = [...above, nameOf(node)];
      if (!node.selectionSet) paths.push(path);
      return !node.selectionSet || collect(node.selectionSet, path);
    });
  const selection = parseFieldSet(text);
  return selection && collect(selection, []) ? paths : undefined;
}
