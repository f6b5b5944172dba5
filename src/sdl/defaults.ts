import {
  isInputObjectType,
  isInterfaceType,
  isObjectType,
  print,
  valueFromAST,
  type ConstValueNode,
  type GraphQLArgument,
  type GraphQLInputField,
  type GraphQLSchema,
} from 'graphql';
import type { Report } from '../diagnostics/report.js';
import { literalProblem } from './literals.js';
import { GRAPHQL } from '../graphql/version.js';

interface Defaulted {
  readonly coordinate: string;
  readonly input: GraphQLArgument | GraphQLInputField;
  readonly literal: ConstValueNode;
}

function defaultsOf(schema: GraphQLSchema): Defaulted[] {
  const found: Defaulted[] = [];
  const add = (input: Defaulted['input'], owner: string, isArgument: boolean): void => {
    const literal = input.astNode?.defaultValue;
    if (!literal) return;
    found.push({
      coordinate: isArgument ? `${owner}(${input.name}:)` : `${owner}.${input.name}`,
      input,
      literal,
    });
  };
  for (const directive of schema.getDirectives()) {
    for (const argument of directive.args) add(argument, `@${directive.name}`, true);
  }
  for (const type of Object.values(schema.getTypeMap())) {
    if (isInputObjectType(type)) {
      for (const field of Object.values(type.getFields())) add(field, type.name, false);
    } else if (isObjectType(type) || isInterfaceType(type)) {
      for (const field of Object.values(type.getFields())) {
        for (const argument of field.args) add(argument, `${type.name}.${field.name}`, true);
      }
    }
  }
  return found;
}

/**
 * Runs `bind`, which gives scalars and enums their behaviour, then checks each default against that
 * behaviour. graphql 16 coerces defaults before any of it is known, so there they are coerced afresh.
 */
export function withFreshDefaults(schema: GraphQLSchema, report: Report, bind: () => void): void {
  const defaults = defaultsOf(schema);
  for (const { input } of defaults) input.defaultValue = undefined;
  bind();
  const valid = defaults.filter(({ coordinate, input, literal }) => {
    const problem = literalProblem(literal, input.type, report);
    if (problem)
      report.error(`${print(literal)} is not a valid default for ${coordinate}.`, [literal], problem);
    return !problem;
  });
  if (!GRAPHQL.coercesDefaultsLate) coerceDefaults(valid, report);
  // A bad default still makes its argument optional, or the later checks would complain of that too.
  for (const { input } of defaults) if (report.hasErrors) input.defaultValue ??= null;
}

/** One default may need others (those of the input fields it leaves out), so each is coerced on first use. */
function coerceDefaults(defaults: readonly Defaulted[], report: Report): void {
  for (const { coordinate, input, literal } of defaults) {
    let isUnderWay = false;
    const coerce = (): unknown => {
      if (isUnderWay) {
        const help = 'Write out the field that closes the circle, or remove the default.';
        report.error(`The default for ${coordinate} refers to itself.`, [literal], help);
        return null;
      }
      isUnderWay = true;
      const value = valueFromAST(literal, input.type);
      Object.defineProperty(input, 'defaultValue', { value, writable: true });
      return value;
    };
    Object.defineProperty(input, 'defaultValue', { get: coerce, configurable: true, enumerable: true });
  }
  for (const { input } of defaults) Reflect.get(input, 'defaultValue');
}
