import {
  Kind,
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  type SelectionSetNode,
} from 'graphql';
import type { Fragments } from '../graphql/collect-fields.js';
import { overLimit, type Limits } from './limits.js';
import { signatureOfField } from './load/kinds.js';
import { countLiterals, MANY_LITERALS } from '../graphql/literals.js';

interface Size {
  fields: number;
  depth: number;
  /** Selection sets within each other, which is how deep validation and execution recurse. */
  nesting: number;
}

export interface DocumentTraits {
  readonly hasCycle: boolean;
  readonly depth: number;
  /** The same for documents that are likely to cost about the same. */
  readonly signature: number;
  /** A field below the root has a great many values written in its arguments. */
  readonly repeatsLiterals: boolean;
  /** Its `__schema` and `__type` fields. */
  readonly introspection: readonly FieldNode[];
}

const ONE_FIELD: Size = { fields: 1, depth: 0, nesting: 0 };

/** Applies `depth`, `fields` and `nesting` through fragments. Each fragment is measured once. */
export function measureDocument(
  document: DocumentNode,
  fragments: Fragments,
  limits: Limits,
): DocumentTraits {
  const measurer = new Measurer(fragments, limits);
  let fields = 0;
  for (const node of document.definitions) {
    if (node.kind === Kind.OPERATION_DEFINITION) fields += measurer.measure(node.selectionSet, 1).fields;
  }
  // Validation expands the fragments that no operation uses as well.
  for (const node of document.definitions) {
    if (node.kind === Kind.FRAGMENT_DEFINITION && !measurer.sizes.has(node)) {
      fields += measurer.measureFragment(node, 1).fields;
    }
  }
  if (fields > limits.fields) throw overLimit(limits, 'fields', 'The query has too many fields');
  return measurer;
}

class Measurer implements DocumentTraits {
  hasCycle = false;
  repeatsLiterals = false;
  depth = 0;
  signature = 0;
  readonly introspection: FieldNode[] = [];
  /** Undefined while a fragment is being measured. */
  readonly sizes = new Map<FragmentDefinitionNode, Size | undefined>();
  readonly #fragments: Fragments;
  readonly #limits: Limits;

  constructor(fragments: Fragments, limits: Limits) {
    this.#fragments = fragments;
    this.#limits = limits;
  }

  measure({ selections }: SelectionSetNode, level: number): Size {
    this.#checkNesting(level);
    const size: Size = { fields: 0, depth: 0, nesting: 1 };
    for (const selection of selections) {
      const own = selection.kind === Kind.FIELD ? 1 : 0;
      size.fields += own;
      size.depth = Math.max(size.depth, own);
      if (selection.kind === Kind.FIELD && /^__(schema|type)$/.test(selection.name.value)) {
        this.introspection.push(selection);
      }
      if (
        selection.kind === Kind.FIELD &&
        (level === 1 || selection.selectionSet || selection.arguments?.length)
      )
        this.signature = (this.signature + signatureOfField(selection)) | 0;
      if (level > 1 && selection.kind === Kind.FIELD && countLiterals(selection) >= MANY_LITERALS)
        this.repeatsLiterals = true;
      const inner =
        selection.kind === Kind.FRAGMENT_SPREAD
          ? this.measureFragment(this.#fragments[selection.name.value], level + 1)
          : selection.selectionSet && this.measure(selection.selectionSet, level + 1);
      if (!inner) continue;
      size.fields += inner.fields;
      size.depth = Math.max(size.depth, inner.depth + own);
      size.nesting = Math.max(size.nesting, inner.nesting + 1);
    }
    if (size.depth > this.#limits.depth) throw overLimit(this.#limits, 'depth', 'The query is too deep');
    this.#checkNesting(size.nesting);
    this.depth = Math.max(this.depth, size.depth);
    return size;
  }

  measureFragment(fragment: FragmentDefinitionNode | undefined, level: number): Size {
    if (!fragment) return ONE_FIELD;
    if (!this.sizes.has(fragment)) {
      this.sizes.set(fragment, undefined);
      this.sizes.set(fragment, this.measure(fragment.selectionSet, level));
    }
    const size = this.sizes.get(fragment);
    if (!size) this.hasCycle = true;
    return size ?? ONE_FIELD;
  }

  #checkNesting(nesting: number): void {
    if (nesting > this.#limits.nesting) {
      throw overLimit(this.#limits, 'nesting', 'The query nests fields and fragments too deeply');
    }
  }
}
