import {
  isEnumType,
  isInputObjectType,
  isListType,
  isNonNullType,
  isScalarType,
  Kind,
  print,
  type ConstValueNode,
  type GraphQLInputObjectType,
  type GraphQLInputType,
} from 'graphql';
import type { Report } from '../diagnostics/report.js';
import { didYouMean } from '../diagnostics/suggest.js';
import { messageOf } from '../values/describe.js';
import { nameOf } from './nodes.js';

/** Why a literal is not a value of its type. Stricter than graphql 16, which drops unknown input fields. */
export function literalProblem(
  node: ConstValueNode,
  type: GraphQLInputType,
  report: Report,
): string | undefined {
  if (node.kind === Kind.NULL) return isNonNullType(type) ? `${String(type)} cannot be null.` : undefined;
  if (isNonNullType(type)) return literalProblem(node, type.ofType, report);
  if (isListType(type)) {
    const items = node.kind === Kind.LIST ? node.values : [node];
    return items.map((item) => literalProblem(item, type.ofType, report)).find(Boolean);
  }
  if (report.doubts(type.name)) return undefined;
  if (isInputObjectType(type)) return objectProblem(node, type, report);
  if (isEnumType(type)) {
    if (node.kind === Kind.ENUM && type.getValue(node.value)) return undefined;
    const names = type.getValues().map(({ name }) => name);
    return `${type.name} has no value ${print(node)}. ${didYouMean(print(node), names, '')}`.trim();
  }
  // Anything else is an output type in the wrong place, which validateSchema reports.
  if (!isScalarType(type)) return undefined;
  try {
    return type.parseLiteral(node, {}) === undefined ? `${type.name} does not accept it.` : undefined;
  } catch (error) {
    return messageOf(error);
  }
}

function objectProblem(
  node: ConstValueNode,
  type: GraphQLInputObjectType,
  report: Report,
): string | undefined {
  if (node.kind !== Kind.OBJECT) return `${type.name} is an input object, written in braces.`;
  const fields = type.getFields();
  const given = new Set<string>();
  for (const entry of node.fields) {
    const name = nameOf(entry);
    const field = fields[name];
    if (given.has(name)) return `The field ${name} is given twice.`;
    given.add(name);
    const problem = field
      ? literalProblem(entry.value, field.type, report)
      : `${type.name} has no field ${name}. ${didYouMean(name, Object.keys(fields), '')}`.trim();
    if (problem && !report.doubts(`${type.name}.${name}`)) return problem;
  }
  if (type.isOneOf && (given.size !== 1 || node.fields[0]?.value.kind === Kind.NULL)) {
    return `${type.name} takes exactly one field, which cannot be null.`;
  }
  const missing = Object.values(fields).find(
    (field) => isNonNullType(field.type) && !field.astNode?.defaultValue && !given.has(field.name),
  );
  return missing && `${type.name}.${missing.name} is required.`;
}
