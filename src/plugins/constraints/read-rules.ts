// From one input's uses of @constraint to its rules, with all that can be wrong with them.
import {
  getNamedType,
  getNullableType,
  isListType,
  isScalarType,
  Kind,
  print,
  type ConstDirectiveNode,
  type GraphQLDirective,
  type GraphQLInputType,
} from 'graphql';
import type { Problems } from '../../index.js';
import { compare, decimalOf } from './decimal.js';
import type { Format } from './formats.js';
import type { Input } from './inputs.js';
import { labelOf, makeRule, type Rule } from './rules.js';

interface Annotated {
  readonly astNode?: { readonly directives?: readonly ConstDirectiveNode[] | undefined } | null | undefined;
}

export interface Reading {
  readonly directive: GraphQLDirective | null | undefined;
  readonly formats: ReadonlyMap<string, Format>;
  readonly problems: Problems;
}

const UNFIT_SCALARS: Readonly<Record<Rule['subject'], readonly string[]>> = {
  text: ['Int', 'Float', 'Boolean'],
  number: ['String', 'Boolean'],
  list: [],
};

const ADVICE: Readonly<Record<Rule['subject'], string>> = {
  text: 'It is for a String, an ID or a custom scalar. A number takes min and max, and a list minItems and maxItems.',
  number:
    'It is for an Int, a Float, an ID or a custom scalar. Text takes minLength and maxLength, and a list minItems and maxItems.',
  list: 'It is for a list. Text takes minLength and maxLength, and a number min and max.',
};

const RANGES = [
  ['minLength', 'maxLength'],
  ['minItems', 'maxItems'],
  ['min', 'max'],
  ['min', 'exclusiveMax'],
  ['exclusiveMin', 'max'],
  ['exclusiveMin', 'exclusiveMax'],
] as const;

export function usesOn({ astNode }: Annotated): ConstDirectiveNode[] {
  return astNode?.directives?.filter((use) => use.name.value === 'constraint') ?? [];
}

export function readRules(
  input: Input,
  coordinate: string,
  { directive, formats, problems }: Reading,
): Rule[] {
  return usesOn(input).flatMap((use) => {
    const values = new Map([
      ...(directive?.args ?? []).map(({ name, astNode }) => [name, astNode?.defaultValue] as const),
      ...(use.arguments ?? []).map(({ name, value }) => [name.value, value] as const),
    ]);
    // graphql-constraint-directive names a scalar with it, and none is made here.
    values.delete('uniqueTypeName');
    const told = values.get('errorMessage');
    const errorMessage = told?.kind === Kind.STRING ? told.value : undefined;
    values.delete('errorMessage');
    const given = [...values].flatMap(([name, value]) =>
      value && value.kind !== Kind.NULL ? [{ name, value }] : [],
    );
    if (given.length === 0)
      problems.error(
        `@constraint on ${coordinate} has no rule.`,
        [use],
        'Give it one, such as maxLength: 100, or remove it.',
      );
    return given.flatMap(({ name, value }) => {
      const made = makeRule(name, value.kind === Kind.STRING ? value.value : print(value), formats);
      if (!('problem' in made) && fits(made, input.type))
        return [errorMessage ? { ...made, errorMessage } : made];
      const { problem, help } =
        'problem' in made
          ? made
          : { problem: `does not fit the type ${String(input.type)}`, help: ADVICE[made.subject] };
      problems.error(`@constraint(${name}: ${print(value)}) on ${coordinate} ${problem}.`, [value], help);
      return [];
    });
  });
}

function fits({ subject }: Rule, type: GraphQLInputType): boolean {
  if (subject === 'list') return isListType(getNullableType(type));
  const named = getNamedType(type);
  return isScalarType(named) && !UNFIT_SCALARS[subject].includes(named.name);
}

/** Two rules that no value can meet together, as "min: 5 and max: 1". */
export function contradictionIn(rules: readonly Rule[]): string | undefined {
  for (const [lower, upper] of RANGES) {
    for (const low of rules.filter(({ name }) => name === lower)) {
      for (const high of rules.filter(({ name }) => name === upper)) {
        const order = compare(decimalOf(low.written)!, decimalOf(high.written)!);
        if (order > 0 || (order === 0 && `${lower}${upper}`.includes('exclusive')))
          return `${labelOf(low)} and ${labelOf(high)}`;
      }
    }
  }
  return undefined;
}
