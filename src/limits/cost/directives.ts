// The weights of the arguments of directives that an operation uses.
import { Kind, type FieldNode } from 'graphql';
import type { Fragments, Selecting } from '../../graphql/collect-fields.js';
import { nameOf } from '../../sdl/nodes.js';
import { groupBy } from '../../values/collections.js';
import type { Inputs } from './inputs.js';

type Uses = FieldNode['directives'];

/** Of selections that merge, the dearest use of each directive counts, so a discount must be on all of them. */
export function weightOnField(nodes: readonly FieldNode[], inputs: Inputs): number {
  if (!nodes.some(({ directives }) => directives?.length)) return 0;
  const uses = nodes.flatMap(({ directives = [] }) =>
    [...groupBy(directives, nameOf)].map(([name, repeats]) => ({ name, weight: sumOf(repeats, inputs) })),
  );
  let total = 0;
  for (const group of groupBy(uses, ({ name }) => name).values()) {
    const least = group.length < nodes.length ? 0 : -Infinity;
    total += group.reduce((most, { weight }) => Math.max(most, weight), least);
  }
  return total;
}

/** On an operation or a fragment, which has no weight of its own to take a discount from. */
export function weightOn(node: { readonly directives?: Uses }, inputs: Inputs): number {
  return Math.max(0, sumOf(node.directives, inputs));
}

/** Every fragment directly below these parents counts, whether or not it applies. */
export function weightOnFragments(
  parents: readonly Selecting[],
  fragments: Fragments,
  inputs: Inputs,
): number {
  let weight = 0;
  const selecting = new Set(parents);
  // A set's loop also visits what is added on the way.
  for (const { selectionSet } of selecting) {
    for (const node of selectionSet?.selections ?? []) {
      if (node.kind === Kind.FIELD) continue;
      weight += weightOn(node, inputs);
      const fragment = node.kind === Kind.INLINE_FRAGMENT ? node : fragments[nameOf(node)];
      if (!fragment || selecting.has(fragment)) continue;
      if (fragment !== node) weight += weightOn(fragment, inputs);
      selecting.add(fragment);
    }
  }
  return weight;
}

function sumOf(uses: Uses, inputs: Inputs): number {
  return uses?.reduce((sum, use) => sum + inputs.weightOfDirective(use), 0) ?? 0;
}
