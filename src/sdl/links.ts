import { valueFromASTUntyped, type ConstDirectiveNode } from 'graphql';
import { toList } from '../values/collections.js';
import { isRecord } from '../values/guards.js';
import { nameOf } from './nodes.js';

const SPECIFICATION = /^https:\/\/specs\.apollo\.dev\/(federation|cost)\//;

export interface Annotated {
  readonly directives?: readonly ConstDirectiveNode[] | undefined;
}

export function argumentsOfUse(use: ConstDirectiveNode): Readonly<Record<string, unknown>> {
  return Object.fromEntries(
    (use.arguments ?? []).map((node) => [nameOf(node), valueFromASTUntyped(node.value)]),
  );
}

/** What one of Apollo's directives, such as `cost`, may be called under this schema block. `@link`'s names come first. */
export function localNamesOf(directive: string, block: Annotated | null | undefined): string[] {
  const links = (block?.directives ?? []).filter((use) => nameOf(use) === 'link').map(argumentsOfUse);
  const linked = links.flatMap(({ url, as, import: imports }) => {
    const specification = SPECIFICATION.exec(String(url))?.[1];
    if (specification === undefined) return [];
    const entry = toList(imports)
      .map((item) => (isRecord(item) ? item : { name: item }))
      .find(({ name }) => name === `@${directive}`);
    if (entry) return typeof entry.as === 'string' ? entry.as.slice(1) : directive;
    const namespace = typeof as === 'string' ? as : specification;
    return specification === directive ? namespace : `${namespace}__${directive}`;
  });
  return [...new Set([...linked, directive, `federation__${directive}`])];
}

/** The uses under the first of these names that the node has. */
export function usesNamed(
  names: readonly string[],
  node: Annotated | null | undefined,
): ConstDirectiveNode[] {
  const uses = node?.directives ?? [];
  const name = names.find((candidate) => uses.some((use) => nameOf(use) === candidate));
  return uses.filter((use) => nameOf(use) === name);
}
