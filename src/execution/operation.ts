import type { GraphQLSchema, OperationDefinitionNode } from 'graphql';
import type { DocumentCache } from '../documents/cache.js';
import type { Params } from '../documents/params.js';
import { selectOperation, type ValidDocument } from '../documents/parse-and-validate.js';
import { RequestError } from '../errors/request-error.js';
import { coerceVariables, type VariableValues } from '../graphql/variables.js';
import { costOf } from '../limits/cost.js';
import { checkLargeVariables } from '../limits/large-variables.js';
import { signatureOf, variantOf } from '../limits/load/kinds.js';
import { quickVariablesOf, type CoerceVariables } from '../graphql/quick-variables.js';

/** One operation of a valid document, with all that is needed to execute it for one request. */
export class Operation {
  readonly schema: GraphQLSchema;
  readonly document: ValidDocument;
  readonly node: OperationDefinitionNode;
  /** The variables as the client sent them. */
  readonly inputs: Params['variables'];
  readonly hideSuggestions: boolean;
  readonly context: unknown;
  /** Pays for the code that the document is compiled to. */
  readonly cache: DocumentCache;
  /** What plugins add to each `info`. */
  infoMembers: object | undefined = undefined;
  #variableValues: VariableValues | undefined = undefined;
  #cost: number | undefined = undefined;

  /** Throws a `RequestError` if `operationName` picks none. */
  constructor(
    document: ValidDocument,
    params: Params,
    context: unknown,
    cache: DocumentCache,
    hideSuggestions: boolean,
  ) {
    this.schema = cache.checks.schema;
    this.document = document;
    this.node = selectOperation(document, params.operationName);
    this.inputs = params.variables;
    this.hideSuggestions = hideSuggestions;
    this.context = context;
    this.cache = cache;
  }

  /** Coerced at first use. Throws a `RequestError`. */
  get variableValues(): VariableValues {
    return this.#variableValues ?? this.#coerce();
  }

  /** Throws a `RequestError` for bad variables, sooner than graphql's own checks would. */
  checkLargeVariables(): void {
    checkLargeVariables(this.schema, this.node, this.inputs ?? {}, this.cache.checks.limits);
    this.#coerce(1);
  }

  /** For one execution alone, whose resolvers may change them. A subscription has many. */
  takeVariableValues(): VariableValues {
    const { variableValues } = this;
    this.#variableValues = undefined;
    return variableValues;
  }

  /** The same for operations that are likely to cost about the same. */
  get signature(): number {
    const name = this.document.operations.length > 1 ? this.node.name?.value : undefined;
    return signatureOf(this.document.signature, name, this.inputs);
  }

  get variant(): number {
    return variantOf(this.document.text, this.inputs);
  }

  get cost(): number {
    return (this.#cost ??= costOf(this.schema, this.node, this.document.fragments, this.variableValues));
  }

  #coerce(maxErrors?: number): VariableValues {
    const coercers = (this.document.coercers ??= new Map<OperationDefinitionNode, CoerceVariables>());
    let quickly = coercers.get(this.node);
    if (!quickly) coercers.set(this.node, (quickly = quickVariablesOf(this.schema, this.node)));
    return (this.#variableValues = quickly(this.inputs) ?? this.#coerceOrRefuse(maxErrors));
  }

  #coerceOrRefuse(maxErrors: number | undefined): VariableValues {
    const { errors, variableValues } = coerceVariables(
      this.schema,
      this.node,
      this.inputs,
      this.hideSuggestions,
      maxErrors,
    );
    if (errors) throw new RequestError('BAD_USER_INPUT', errors);
    return variableValues;
  }
}
