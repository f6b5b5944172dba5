import { Kind, type OperationDefinitionNode, type SelectionSetNode } from 'graphql';
import { toJson, type EncodedJson, type GraphQLResponse } from '../errors/response.js';
import type { Fragments } from '../graphql/collect-fields.js';
import { valuesOf } from '../graphql/variables.js';
import type { Budget } from '../limits/budget.js';
import { getOrCreate } from '../values/collections.js';
import type { Operation } from './operation.js';

interface Answer {
  readonly json: EncodedJson & { readonly slices: readonly [string] };
  readonly values: number;
}

const MOST_VARIANTS = 8;
const LONGEST_KEY = 1000;
const LARGEST_ANSWER = 16 * 1024 * 1024;

/** An operation of introspection alone calls no resolver: the schema, the document and the variables decide its answer. */
export class IntrospectionAnswers {
  /** A document belongs to one audience's schema, and takes its answers along when it is evicted. */
  readonly #answers = new WeakMap<OperationDefinitionNode, Map<string, Answer>>();

  /** `execute` is called if the answer is not known. */
  answer(operation: Operation, budget: Budget, execute: () => GraphQLResponse): GraphQLResponse {
    const answers = getOrCreate(this.#answers, operation.node, () => new Map<string, Answer>());
    const key = toJson(valuesOf(operation.variableValues));
    const known = answers.get(key);
    if (known) return replay(known, budget);

    const before = budget.values;
    const response = execute();
    if (
      response.body.errors ||
      answers.size >= MOST_VARIANTS ||
      key.length > LONGEST_KEY ||
      budget.responseBytes > LARGEST_ANSWER
    )
      return response;
    const text = Buffer.from(toJson(response.body)).toString('latin1');
    answers.set(key, { json: { length: text.length, slices: [text] }, values: budget.values - before });
    operation.cache.grow(operation.document, text.length + key.length);
    return response;
  }
}

/** True once the document is cached, if it selects nothing else. */
export function isRepeatedIntrospection({ document, node }: Operation): boolean {
  return (
    document.introspection.length > 0 && document.hits > 0 && isAllMeta(node.selectionSet, document.fragments)
  );
}

function isAllMeta({ selections }: SelectionSetNode, fragments: Fragments): boolean {
  return selections.every((selection) => {
    if (selection.kind === Kind.FIELD) return selection.name.value.startsWith('__');
    const fragment = selection.kind === Kind.FRAGMENT_SPREAD ? fragments[selection.name.value]! : selection;
    return isAllMeta(fragment.selectionSet, fragments);
  });
}

/** Whoever reads `data`, such as a plugin, gets a copy of its own. */
function replay({ json, values }: Answer, budget: Budget): GraphQLResponse {
  budget.spend(values);
  budget.addResponse(json.length);
  if (budget.stoppedBy) throw budget.stoppedBy;
  let copy: GraphQLResponse['body'] | undefined;
  const open = (): GraphQLResponse['body'] =>
    (copy ??= JSON.parse(Buffer.from(json.slices[0], 'latin1').toString()) as object);
  const body = {
    get data() {
      return open().data;
    },
    set data(value) {
      open().data = value;
    },
  };
  return {
    body,
    serialize: (given) => (given === body && !copy && Object.keys(body).length === 1 ? json : toJson(given)),
  };
}
