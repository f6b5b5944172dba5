// What is worked out once for an operation: where in it a constrained input is given.
import {
  Kind,
  type ArgumentNode,
  type DirectiveNode,
  type FragmentDefinitionNode,
  type GraphQLArgument,
  type GraphQLInputType,
  type GraphQLSchema,
  type OperationDefinitionNode,
  type SelectionNode,
  type SelectionSetNode,
  type ValueNode,
} from 'graphql';
import { getOrCreate } from '../../plugin.js';
import { rulesOf, type ConstrainedInputs } from './inputs.js';
import { valueOf } from './literals.js';
import { mergeRules, type Rule } from './rules.js';
import { Scopes, type Scope } from './scopes.js';

interface Demands {
  readonly type: GraphQLInputType;
  readonly rules: readonly Rule[];
}

/** One argument, as the operation gives it. */
export interface Site extends Demands {
  readonly node: ArgumentNode;
  /** From its field. */
  readonly path: readonly string[];
  readonly value: unknown;
}

/** A selection that has a site on it or below it. A fragment's is shared by its spreads. */
export interface Branch {
  /** The response key of a field. */
  readonly key: string | undefined;
  /** `@skip` and `@include`, each with the value that leaves the branch out. */
  readonly conditions: readonly (readonly [ValueNode, boolean])[];
  readonly sites: readonly Site[];
  readonly children: readonly Branch[];
}

export class Planner {
  readonly #shared = new Map<FragmentDefinitionNode, Map<Scope, Branch | undefined>>();
  readonly #schema: GraphQLSchema;
  readonly #inputs: ConstrainedInputs;
  readonly #fragments: ReadonlyMap<string, FragmentDefinitionNode>;
  readonly #scopes: Scopes;
  readonly #demands = new Map<readonly GraphQLArgument[], Map<string, Demands | undefined>>();

  constructor(
    schema: GraphQLSchema,
    inputs: ConstrainedInputs,
    fragments: ReadonlyMap<string, FragmentDefinitionNode>,
  ) {
    this.#schema = schema;
    this.#inputs = inputs;
    this.#fragments = fragments;
    this.#scopes = new Scopes(schema, (argument) => inputs.has(argument));
  }

  /** Undefined if there is nothing to check. */
  plan(operation: OperationDefinitionNode): Branch | undefined {
    const root = this.#schema.getRootType(operation.operation);
    const uses = [operation, ...(operation.variableDefinitions ?? [])].flatMap(
      ({ directives }) => directives ?? [],
    );
    return this.#branch(uses, this.#children(operation.selectionSet, this.#scopes.of(root ? [root] : [])));
  }

  #children(set: SelectionSetNode | undefined, scope: Scope): Branch[] {
    if (!set || scope.types.length === 0) return [];
    return set.selections.flatMap((node) => this.#selection(node, scope) ?? []);
  }

  #selection(node: SelectionNode, scope: Scope): Branch | undefined {
    if (node.kind === Kind.FIELD) {
      const { args, inner } = this.#scopes.field(scope, node.name.value);
      const key = (node.alias ?? node.name).value;
      return this.#branch(
        node.directives,
        this.#children(node.selectionSet, inner),
        this.#sites(node.arguments, args, []),
        key,
      );
    }
    if (node.kind === Kind.INLINE_FRAGMENT) {
      const inner = this.#scopes.narrow(scope, node.typeCondition?.name.value);
      return this.#branch(node.directives, this.#children(node.selectionSet, inner));
    }
    const fragment = this.#fragments.get(node.name.value);
    const shared =
      fragment && this.#fragment(fragment, this.#scopes.narrow(scope, fragment.typeCondition.name.value));
    return this.#branch(node.directives, shared ? [shared] : []);
  }

  #fragment(node: FragmentDefinitionNode, scope: Scope): Branch | undefined {
    const branches = getOrCreate(this.#shared, node, () => new Map<Scope, Branch | undefined>());
    if (!branches.has(scope))
      branches.set(scope, this.#branch(node.directives, this.#children(node.selectionSet, scope)));
    return branches.get(scope);
  }

  #branch(
    uses: readonly DirectiveNode[] = [],
    children: Branch[],
    sites: Site[] = [],
    key?: string,
  ): Branch | undefined {
    const conditions: [ValueNode, boolean][] = [];
    for (const { name, arguments: given } of uses) {
      if ((name.value === 'skip' || name.value === 'include') && given?.[0])
        conditions.push([given[0].value, name.value === 'skip']);
      sites.push(
        ...this.#sites(given, this.#schema.getDirective(name.value)?.args ?? [], [`@${name.value}`]),
      );
    }
    return sites.length + children.length > 0 ? { key, conditions, sites, children } : undefined;
  }

  #sites(
    given: readonly ArgumentNode[] = [],
    args: readonly GraphQLArgument[],
    start: readonly string[],
  ): Site[] {
    if (args.length === 0) return [];
    return given.flatMap((node) => {
      const demands = this.#demandsOf(args, node.name.value);
      if (!demands) return [];
      return [
        {
          ...demands,
          node,
          path: [...start, node.name.value],
          value: valueOf(node.value, demands.type, this.#inputs),
        },
      ];
    });
  }

  /** Which type a value will have is not known yet, so the rules of all that it may have apply. */
  #demandsOf(args: readonly GraphQLArgument[], name: string): Demands | undefined {
    const known = getOrCreate(this.#demands, args, () => new Map<string, Demands | undefined>());
    if (!known.has(name)) {
      const named = args.filter((argument) => argument.name === name && this.#inputs.has(argument));
      known.set(name, named[0] && { type: named[0].type, rules: mergeRules(named.flatMap(rulesOf)) });
    }
    return known.get(name);
  }
}
