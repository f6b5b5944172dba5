import type { GraphQLResolveInfo, OperationDefinitionNode } from 'graphql';

/** What the resolvers of one execution share. Both members are the same for all operations of an HTTP batch. */
export interface ExecutionScope {
  readonly owner: { readonly signal: AbortSignal; state<T>(key: unknown, make: () => T): T };
  readonly budget: { readonly isStopped: boolean; charge(bytes: number): void };
}

/**
 * A copy of the operation node for one execution, which leads from any `info` back to that execution.
 * The context could not do this: users may hand the same object to every request.
 */
class ScopedOperation {
  readonly #scope: ExecutionScope;

  constructor(node: OperationDefinitionNode, scope: ExecutionScope) {
    Object.assign(this, node);
    this.#scope = scope;
  }

  static scopeOf(node: object): ExecutionScope | undefined {
    return #scope in node ? node.#scope : undefined;
  }
}

export function withScope(node: OperationDefinitionNode, scope: ExecutionScope): OperationDefinitionNode {
  return new ScopedOperation(node, scope) as unknown as OperationDefinitionNode;
}

/** Undefined when the schema runs in another server. */
export function scopeOf(info: GraphQLResolveInfo): ExecutionScope | undefined {
  return ScopedOperation.scopeOf(info.operation);
}
