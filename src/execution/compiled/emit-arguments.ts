import {
  getNamedType,
  getNullableType,
  isEnumType,
  isSpecifiedScalarType,
  Kind,
  type ArgumentNode,
} from 'graphql';
import type { Args } from '../../graphql/types.js';
import { argumentsOf } from '../../graphql/variables.js';
import { quote, type Code } from './code.js';
import type { FieldPlan } from './plan.js';
import { GRAPHQL } from '../../graphql/version.js';
import { copierOf, countLiterals, MANY_LITERALS } from '../../graphql/literals.js';

const PROTOTYPE = GRAPHQL.hasBareArguments ? '__proto__: null, ' : '';

/** An expression for a field's arguments: a new object at every call, since a resolver may change it. */
export function emitArguments(field: FieldPlan, code: Code): string {
  const { definition, nodes } = field;
  const given = new Map(nodes[0].arguments?.map((argument) => [argument.name.value, argument.value]));
  const coerce = `run.coerceArguments(${code.refer(field)})`;
  if (countLiterals(nodes[0]) >= MANY_LITERALS)
    return `(run.budget?.checkClock(), ${code.refer(copierOf(nodes[0]))}(run.coercedArguments[${field.id}] ??= ${coerce}))`;
  const variables = new Map<string, string>();
  for (const { name, type } of definition.args) {
    const value = given.get(name);
    if (value?.kind === Kind.VARIABLE) variables.set(name, value.name.value);
    else if (value && !isFlat(value, getNullableType(type) === getNamedType(type) && getNamedType(type)))
      return coerce;
  }
  const constants = constantsOf(field, variables);
  if (!constants || [...variables.values()].some((name) => name in Object.prototype)) return coerce;

  const read = (variable: string): string => `run.variables[${quote(variable)}]`;
  const members = definition.args.flatMap(({ name }) => {
    if (variables.has(name)) return `${quote(name)}: ${read(variables.get(name)!)}`;
    return Object.hasOwn(constants, name) ? `${quote(name)}: ${code.refer(constants[name])}` : [];
  });
  const direct = `{ ${PROTOTYPE}${members.join(', ')} }`;
  if (variables.size === 0) return direct;
  // An absent or null variable may mean a default or an error. graphql works that out, once for each run.
  const areGiven = [...variables.values()].map((variable) => `${read(variable)} != null`).join(' && ');
  return `${areGiven} ? ${direct} : { ${PROTOTYPE}...(run.coercedArguments[${field.id}] ??= ${coerce}) }`;
}

/** Lists, input objects and custom scalars written in the query give a new value each time they are coerced. */
function isFlat(value: ArgumentNode['value'], type: false | ReturnType<typeof getNamedType>): boolean {
  return value.kind === Kind.NULL || (type ? isSpecifiedScalarType(type) || isEnumType(type) : false);
}

/** The literals and defaults. Undefined if one of them is bad, which is an error each time the field runs. */
function constantsOf(
  { definition, nodes }: FieldPlan,
  variables: ReadonlyMap<string, string>,
): Args | undefined {
  try {
    const constants = argumentsOf(
      { ...definition, args: definition.args.filter(({ name }) => !variables.has(name)) },
      nodes[0],
      {},
    );
    // A map takes -0 for 0, so the code could not refer to it.
    return Object.values(constants).some((value) => Object.is(value, -0)) ? undefined : constants;
  } catch {
    return undefined;
  }
}
