import {
  GraphQLError,
  Kind,
  NoUnusedFragmentsRule,
  print,
  specifiedRules,
  validate,
  type DocumentNode,
  type GraphQLSchema,
} from 'graphql';
import type { Report } from '../../diagnostics/report.js';
import { responseKeyOf } from '../../graphql/collect-fields.js';
import { APOLLO } from './clients/apollo.js';
import { withTypename, type Client } from './clients/client.js';
import { URQL } from './clients/urql.js';
import { asWritten, byFirstUse, byName, operationOf, type Executable } from './orders.js';

export const CLIENTS = { apollo: APOLLO, urql: URQL };

export interface BodySettings {
  readonly schema: GraphQLSchema;
  readonly addTypename: boolean;
  readonly client: Client | undefined;
}

const RULES = specifiedRules.filter((rule) => rule !== NoUnusedFragmentsRule);

/** The texts under which one operation is listed. None if the client never sends it. */
export function bodiesOf(
  document: DocumentNode,
  written: readonly Executable[],
  { schema, addTypename, client }: BodySettings,
  report: Report,
): string[] {
  const plain = addTypename
    ? withTypename(document, (fields) => fields.some((field) => responseKeyOf(field) === '__typename'))
    : document;
  const usual = client ? client.prepare(document) : plain;
  if (!usual) return [];
  for (const error of errorsOf(usual, schema))
    report.error(error.message, error.nodes, client ? undefined : helpFor(error));
  if (!client) return [print(byName(plain))];

  const isValid = (other: DocumentNode): boolean => errorsOf(other, schema).length === 0;
  const orders = [asWritten(document, written), byFirstUse(document), byName(document)];
  const bodies = [
    // Naming a client takes no id away from those who already send it.
    ...(isValid(plain) ? [print(byName(plain))] : []),
    ...(client.maySkipPreparing && isValid(document) ? orders.map(client.print) : []),
    ...orders.map((ordered) => client.print(client.prepare(ordered)!)),
  ];
  // Apollo's tools take the last entry of a name, which must be the usual text in the order of names.
  return bodies.filter((body, index) => bodies.lastIndexOf(body) === index);
}

function errorsOf(document: DocumentNode, schema: GraphQLSchema): readonly GraphQLError[] {
  const errors = validate(schema, document, RULES);
  const operation = operationOf(document);
  if (schema.getRootType(operation.operation)) return errors;
  return [
    ...errors,
    new GraphQLError(`The schema has no ${operation.operation} type.`, { nodes: operation }),
  ];
}

function helpFor({ nodes, message }: GraphQLError): string | undefined {
  const node = nodes?.[0];
  if (node?.kind !== Kind.DIRECTIVE || !message.startsWith('Unknown directive')) return undefined;
  const owner = Object.entries(CLIENTS).find(([, client]) => client.keepsToItself(node.name.value));
  return owner && `If the client removes it before sending, add --client ${owner[0]}.`;
}
