import type { ASTNode, DirectiveDefinitionNode } from 'graphql';
import type { Report } from '../diagnostics/report.js';
import { canonicalValue, printTypeNode } from './canonical.js';
import { nameOf, partsOf, typeKindOf, type Element, type TypeDeclaration } from './nodes.js';

/** One respect in which repeated declarations of an element must agree. */
interface Aspect<T> {
  /** Completes "X is declared with two different ...". */
  readonly differences: string;
  /** Undefined if this declaration has no say. */
  valueOf(node: T): string | undefined;
  markOf?(node: T): ASTNode | undefined;
}

const DESCRIPTION: Aspect<Element> = {
  differences: 'descriptions',
  valueOf: (node) => partsOf(node).description?.value.normalize().trim() || undefined,
  markOf: (node) => partsOf(node).description,
};

const TYPE: Aspect<Element> = {
  differences: 'types',
  valueOf: (node) => {
    const { type } = partsOf(node);
    return type && printTypeNode(type);
  },
  markOf: (node) => partsOf(node).type,
};

const ARGUMENTS: Aspect<Element> = {
  differences: 'sets of arguments',
  valueOf: (node) => [...new Set(partsOf(node).arguments?.map(nameOf))].sort().join(),
};

const DEFAULT: Aspect<Element> = {
  differences: 'defaults',
  valueOf: (node) => {
    const { defaultValue } = partsOf(node);
    return defaultValue ? canonicalValue(defaultValue) : '';
  },
  markOf: (node) => partsOf(node).defaultValue,
};

const LOCATIONS: Aspect<DirectiveDefinitionNode> = {
  differences: 'sets of locations',
  valueOf: (node) => [...new Set(node.locations.map(({ value }) => value))].sort().join(),
};

const REPEATABLE: Aspect<DirectiveDefinitionNode> = {
  differences: 'answers to whether it is repeatable',
  valueOf: (node) => String(node.repeatable),
};

/** Reports each disagreement between the declarations of one element. True if they can be merged. */
export function checkAgreement(coordinate: string, nodes: readonly Element[], report: Report): boolean {
  agree(DESCRIPTION, coordinate, nodes, report);
  const results = [TYPE, ARGUMENTS, DEFAULT].map((aspect) => agree(aspect, coordinate, nodes, report));
  return results.every(Boolean);
}

export function checkDirectiveAgreement(
  coordinate: string,
  nodes: readonly DirectiveDefinitionNode[],
  report: Report,
): boolean {
  const results = [LOCATIONS, REPEATABLE].map((aspect) => agree(aspect, coordinate, nodes, report));
  return checkAgreement(coordinate, nodes, report) && results.every(Boolean);
}

export function checkSameKind(name: string, nodes: readonly TypeDeclaration[], report: Report): boolean {
  const keywords = [...new Set(nodes.map((node) => typeKindOf(node).keyword))];
  if (keywords.length === 1) return true;
  report.error(
    `${name} is declared as different kinds: ${keywords.join(' and ')}.`,
    nodes,
    'Rename one, or give them the same kind.',
  );
  return false;
}

function agree<T extends Element>(
  aspect: Aspect<T>,
  coordinate: string,
  nodes: readonly T[],
  report: Report,
): boolean {
  const speaking = nodes.filter((node) => aspect.valueOf(node) !== undefined);
  const { size } = new Set(speaking.map((node) => aspect.valueOf(node)));
  if (size <= 1) return true;
  report.error(
    `${coordinate} is declared with ${size === 2 ? 'two' : size} different ${aspect.differences}.`,
    speaking.map((node) => aspect.markOf?.(node) ?? node),
    `Make ${size === 2 ? 'the two' : 'them'} agree, or keep one.`,
  );
  return false;
}
