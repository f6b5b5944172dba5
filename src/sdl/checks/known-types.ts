import { Kind, type NamedTypeNode } from 'graphql';
import { didYouMean } from '../../diagnostics/suggest.js';
import { groupBy } from '../../values/collections.js';
import {
  eachElement,
  isSchemaDeclaration,
  isTypeDeclaration,
  namedTypeOf,
  nameNode,
  nameOf,
  partsOf,
} from '../nodes.js';
import { BUILT_IN_TYPES } from './built-in-types.js';
import type { Check } from './check.js';

/** An unknown type gets a scalar as a stand-in, which fits both inputs and outputs. */
export const checkKnownTypes: Check = (declarations, { report }) => {
  const known = new Set([...BUILT_IN_TYPES.keys(), ...declarations.filter(isTypeDeclaration).map(nameOf)]);
  const unknown: NamedTypeNode[] = [];
  const check = (reference: NamedTypeNode): void => {
    if (!known.has(nameOf(reference))) unknown.push(reference);
  };
  eachElement(declarations, (node) => {
    const { type, interfaces, types } = partsOf(node);
    if (type) check(namedTypeOf(type));
    else if (isSchemaDeclaration(node)) node.operationTypes?.forEach((root) => check(root.type));
    else (interfaces ?? types)?.forEach(check);
  });

  const standIns = [...groupBy(unknown, nameOf)].map(([name, references]) => {
    if (!report.doubts(name)) {
      report.error(
        `Unknown type ${name}.`,
        references,
        didYouMean(name, known, 'Define it in a schema file.'),
      );
    }
    report.doubt(name);
    return { kind: Kind.SCALAR_TYPE_DEFINITION, name: nameNode(name) } as const;
  });
  return [...declarations, ...standIns];
};
