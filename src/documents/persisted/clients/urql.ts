import { visit } from 'graphql';
import { withTypename, type Client } from './client.js';
import { printAsUrql } from './urql-print.js';

const keepsToItself = (directive: string): boolean => directive.startsWith('_');

/** urql's caches prepare a document. Its default cache leaves subscriptions alone, and it can run with none. */
export const URQL: Client = {
  prepare: (document) =>
    withTypename(
      visit(document, {
        VariableDefinition: () => false,
        Directive: ({ name }) => (keepsToItself(name.value) ? null : undefined),
      }),
      (fields) => fields.some(({ alias, name }) => !alias && name.value === '__typename'),
    ),
  maySkipPreparing: true,
  hasLocalSchema: false,
  print: printAsUrql,
  keepsToItself,
};
