import { Kind, type OperationDefinitionNode, type SelectionSetNode } from 'graphql';
import type { Fragments, Variables } from '../../graphql/collect-fields.js';

const MAX_VARIANTS = 16;

/**
 * What is compiled for one operation. Its selections depend on the variables in `@skip` and `@include`, so
 * there is one variant for each combination of those that is seen, up to a bound.
 */
export class Variants<T> {
  /** Undefined if the document has something that only graphql-js can run. */
  readonly #conditions: readonly string[] | undefined;
  readonly #byKey = new Map<string, T | undefined>();

  constructor(operation: OperationDefinitionNode, fragments: Fragments) {
    this.#conditions = conditionsOf(operation, fragments);
  }

  /** Undefined if the operation must run on graphql-js. A `compile` that gives undefined is not tried again. */
  get(variables: Variables, compile: () => T | undefined): T | undefined {
    const key = this.keyOf(variables);
    if (key === undefined) return undefined;
    const known = this.#byKey.get(key);
    if (known || this.#byKey.has(key) || this.#byKey.size >= MAX_VARIANTS) return known;
    const compiled = compile();
    this.#byKey.set(key, compiled);
    return compiled;
  }

  /** Undefined if the operation must run on graphql-js. */
  keyOf(variables: Variables): string | undefined {
    if (!this.#conditions) return undefined;
    let key = '';
    for (const name of this.#conditions) {
      const value = variables[name];
      // Any other condition is an error, for which graphql has the words.
      if (typeof value !== 'boolean') return undefined;
      key += value ? 't' : 'f';
    }
    return key;
  }
}

const CHANGES_EXECUTION = /^(defer|stream|experimental_\w+)$/;

/** The variables that `@skip` and `@include` use. Undefined if the operation cannot be compiled. */
function conditionsOf(operation: OperationDefinitionNode, fragments: Fragments): string[] | undefined {
  if (operation.directives?.some(({ name }) => CHANGES_EXECUTION.test(name.value))) return undefined;
  if (Object.values(fragments).some((fragment) => fragment?.variableDefinitions?.length)) return undefined;
  const names = new Set<string>();
  const sets = new Set<SelectionSetNode>([operation.selectionSet]);
  for (const { selections } of sets) {
    for (const selection of selections) {
      const inner = selection.kind === Kind.FRAGMENT_SPREAD ? fragments[selection.name.value] : selection;
      if (inner?.selectionSet) sets.add(inner.selectionSet);
      for (const { name, arguments: args } of selection.directives ?? []) {
        if (CHANGES_EXECUTION.test(name.value)) return undefined;
        if (name.value !== 'skip' && name.value !== 'include') continue;
        const condition = args?.find((argument) => argument.name.value === 'if')?.value;
        if (condition?.kind === Kind.VARIABLE) names.add(condition.name.value);
        else if (condition?.kind !== Kind.BOOLEAN) return undefined;
      }
    }
  }
  return [...names];
}
