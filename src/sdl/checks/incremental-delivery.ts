import { Kind } from 'graphql';
import { nameOf } from '../nodes.js';
import type { Check } from './check.js';
import { GRAPHQL } from '../../graphql/version.js';

const IN_OPERATIONS = /^(FIELD|FRAGMENT_SPREAD|INLINE_FRAGMENT)$/;

/** A server may ignore `@defer` and `@stream`, so on graphql 16 this is a warning. */
export const checkIncrementalDelivery: Check = (declarations, { report }) => {
  const declared = declarations
    .filter((node) => node.kind === Kind.DIRECTIVE_DEFINITION)
    .filter(
      (node) =>
        /^(defer|stream)$/.test(nameOf(node)) &&
        node.locations.some(({ value }) => IN_OPERATIONS.test(value)),
    );
  if (!GRAPHQL.hasIncrementalDelivery && declared.length > 0) {
    const message = '@defer and @stream need graphql 17. With graphql 16, each result is sent whole.';
    report.warn(message, declared, 'Install graphql@17 on Node 22 or later, or remove the declarations.');
  }
  return declarations;
};
