import {
  getNullableType,
  isInputObjectType,
  isListType,
  Kind,
  valueFromAST,
  type GraphQLInputType,
  type ValueNode,
} from 'graphql';
import type { ConstrainedInputs } from './inputs.js';

/** Stands for a part of a literal that depends on a request's variables. */
export class Unknown {
  readonly node: ValueNode;

  constructor(node: ValueNode) {
    this.node = node;
  }
}

/** The parts of a literal that have rules. Defaults are left out, as start-up has checked them. */
export function valueOf(node: ValueNode, wrapped: GraphQLInputType, inputs: ConstrainedInputs): unknown {
  const type = getNullableType(wrapped);
  if (node.kind === Kind.NULL) return null;
  if (node.kind === Kind.VARIABLE) return new Unknown(node);
  if (isListType(type))
    return (node.kind === Kind.LIST ? node.values : [node]).map((item) => valueOf(item, type.ofType, inputs));
  if (!isInputObjectType(type))
    return node.kind === Kind.OBJECT || node.kind === Kind.LIST ? new Unknown(node) : leafOf(node, type);
  const fields = type.getFields();
  return Object.fromEntries(
    (node.kind === Kind.OBJECT ? node.fields : []).flatMap(({ name, value }) => {
      const field = fields[name.value];
      return field && inputs.has(field) ? [[field.name, valueOf(value, field.type, inputs)]] : [];
    }),
  );
}

export function leafOf(
  node: ValueNode,
  type: GraphQLInputType,
  variables?: Record<string, unknown>,
): unknown {
  // On graphql 17 a scalar may have only this method, which `valueFromAST` does not call.
  const scalar = type as { coerceInputLiteral?(node: ValueNode): unknown };
  return !variables && scalar.coerceInputLiteral
    ? scalar.coerceInputLiteral(node)
    : valueFromAST(node, type, variables);
}
