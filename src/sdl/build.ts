import { buildASTSchema, isInputObjectType, Kind, type DocumentNode, type GraphQLSchema } from 'graphql';
import { groupBy } from '../values/collections.js';
import type { Report } from '../diagnostics/report.js';
import { checkBuiltInTypes } from './checks/built-in-types.js';
import type { Check, CheckContext } from './checks/check.js';
import { checkBuiltInDirectiveArguments } from './checks/directive-arguments.js';
import { checkDirectiveUses } from './checks/directive-uses.js';
import { checkExtensionBases } from './checks/extension-bases.js';
import { checkIncrementalDelivery } from './checks/incremental-delivery.js';
import { checkKnownTypes } from './checks/known-types.js';
import { isTypeDeclaration, nameOf, type Declaration } from './nodes.js';
import { GRAPHQL } from '../graphql/version.js';

const CHECKS: readonly Check[] = [
  checkBuiltInTypes,
  checkExtensionBases,
  checkKnownTypes,
  checkDirectiveUses,
  checkBuiltInDirectiveArguments,
  checkIncrementalDelivery,
];

export interface CheckedDocument extends DocumentNode {
  readonly definitions: readonly Declaration[];
}

export function createCheckContext(written: DocumentNode['definitions'], report: Report): CheckContext {
  const byName = groupBy(written.filter(isTypeDeclaration), nameOf);
  return { report, placesOf: (name) => byName.get(name) ?? [] };
}

/** A document without extensions that graphql can build, even if problems were reported on the way. */
export function checkDeclarations(merged: readonly Declaration[], context: CheckContext): CheckedDocument {
  return { kind: Kind.DOCUMENT, definitions: CHECKS.reduce((nodes, check) => check(nodes, context), merged) };
}

export function buildSchema(document: CheckedDocument): GraphQLSchema {
  if (GRAPHQL.coercesDefaultsLate) return buildASTSchema(document, { assumeValidSDL: true });

  // graphql 16 overflows the stack at an input field whose default is of its own type, so the defaults
  // of input fields are kept from it. `withFreshDefaults` finds them on the restored nodes.
  const definitions = document.definitions.map((node) =>
    node.kind === Kind.INPUT_OBJECT_TYPE_DEFINITION
      ? { ...node, fields: node.fields?.map((field) => ({ ...field, defaultValue: undefined })) }
      : node,
  );
  const schema = buildASTSchema({ ...document, definitions }, { assumeValidSDL: true });
  for (const node of document.definitions) {
    if (node.kind !== Kind.INPUT_OBJECT_TYPE_DEFINITION) continue;
    const type = schema.getType(nameOf(node));
    if (!isInputObjectType(type)) continue;
    type.astNode = node;
    for (const field of node.fields ?? []) type.getFields()[nameOf(field)]!.astNode = field;
  }
  return schema;
}
