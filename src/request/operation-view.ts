import type { IncomingMessage, ServerResponse } from 'node:http';
import type { DocumentNode, GraphQLSchema, OperationDefinitionNode } from 'graphql';
import type { ClientRequest } from '../execution/client-request.js';
import type { Operation } from '../execution/operation.js';
import { valuesOf } from '../graphql/variables.js';
import type { PluginOperation } from '../hooks/operation.js';
import { setHeader } from '../values/headers.js';

/** An operation as plugins see it. Throws a `RequestError` if its variables are bad. */
export class OperationView implements PluginOperation {
  readonly query: string;
  readonly document: DocumentNode;
  readonly operation: OperationDefinitionNode;
  readonly fragments: PluginOperation['fragments'];
  readonly variables: PluginOperation['variables'];
  readonly sentVariables: PluginOperation['sentVariables'];
  readonly schema: GraphQLSchema;
  readonly audience: string | undefined;
  readonly context: unknown;
  readonly req: IncomingMessage;
  readonly res: ServerResponse;
  /** Bound, since an arrow function here would be made in the old generation and keep its request alive. */
  readonly setHeader = this.#setHeader.bind(this);
  readonly addToInfo = this.#addToInfo.bind(this);
  readonly #operation: Operation;
  readonly #request: ClientRequest;

  constructor(operation: Operation, audience: string | undefined, request: ClientRequest) {
    this.query = operation.document.text;
    this.document = operation.document.ast;
    this.operation = operation.node;
    this.variables = valuesOf(operation.variableValues);
    this.fragments = operation.document.fragments;
    this.sentVariables = operation.inputs;
    this.schema = operation.schema;
    this.audience = audience;
    this.context = operation.context;
    this.req = request.req;
    this.res = request.res;
    this.#operation = operation;
    this.#request = request;
  }

  get cost(): number {
    return this.#operation.cost;
  }

  get signal(): AbortSignal {
    return this.#request.owner.signal;
  }

  #addToInfo(members: object): void {
    const { infoMembers } = this.#operation;
    this.#operation.infoMembers = infoMembers ? { ...infoMembers, ...members } : members;
  }

  #setHeader(name: string, value: string | readonly string[]): void {
    const { res } = this.#request;
    if (!res.headersSent) setHeader(res, name, value);
  }
}
