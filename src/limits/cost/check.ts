import {
  getNamedType,
  getNullableType,
  isAbstractType,
  isEnumType,
  isInputObjectType,
  isInterfaceType,
  isListType,
  isObjectType,
  Kind,
  print,
  valueFromASTUntyped,
  type ConstDirectiveNode,
  type ConstValueNode,
  type GraphQLOutputType,
  type GraphQLSchema,
} from 'graphql';
import type { Report } from '../../diagnostics/report.js';
import { didYouMean } from '../../diagnostics/suggest.js';
import type { Field } from '../../graphql/fields.js';
import { fieldPathsOf } from '../../sdl/field-set.js';
import { usesNamed } from '../../sdl/links.js';
import { eachElement, nameOf, partsOf, type Declaration } from '../../sdl/nodes.js';
import { Annotations, inputsBelow, parseWeight, type Input, type Path } from './annotations.js';

type Problem = readonly [what: string, help: string];
type Placed = readonly [...Problem, place: ConstValueNode | ConstDirectiveNode];

/** A bad annotation would make an operation look cheap. That stops start-up if a limit relies on it. */
export function checkCostAnnotations(
  schema: GraphQLSchema,
  declarations: readonly Declaration[],
  isLimited: boolean,
  report: Report,
): void {
  const { costNames, listSizeNames } = new Annotations(schema);
  if (![...costNames, ...listSizeNames].some((name) => schema.getDirective(name))) return;
  const argumentsOf = (use: ConstDirectiveNode): string[] =>
    (schema.getDirective(nameOf(use))?.args ?? []).map(
      ({ name, type }) => `${name}: ${getNamedType(type).name}`,
    );
  const foreign: ConstDirectiveNode[] = [];

  eachElement(declarations, (node, coordinate) => {
    const { directives } = partsOf(node);
    if (!directives?.length) return;
    const complain = (use: ConstDirectiveNode, [what, help, place]: Placed): void =>
      report[isLimited ? 'error' : 'warn'](`@${nameOf(use)} on ${coordinate} ${what}.`, [place], help);

    for (const use of usesNamed(costNames, { directives })) {
      const [weight] = valuesOf(use, 'weight');
      if (weight && parseWeight(valueFromASTUntyped(weight)) !== null) continue;
      if (!/^weight: (String|Int|Float)$/.test(argumentsOf(use).join())) foreign.push(use);
      else if (weight?.kind === Kind.STRING)
        complain(use, [
          `has the weight ${print(weight)}, which is not a number`,
          'Write it like "2.5".',
          weight,
        ]);
    }
    const [typeName = '', fieldName = ''] = coordinate.split('.');
    const field = fieldNamed(schema.getType(typeName), fieldName);
    if (!field || report.doubts(coordinate) || report.doubts(getNamedType(field.type).name)) return;
    for (const use of usesNamed(listSizeNames, { directives })) {
      if (!argumentsOf(use).some((text) => /^(assumedSize|slicingArguments):/.test(text))) foreign.push(use);
      else for (const problem of listSizeProblems(use, field, schema)) complain(use, problem);
    }
  });
  if (isLimited && foreign.length > 0) {
    report.warn(
      '"limits.cost" takes nothing from these directives, which are not declared as the cost directives are.',
      foreign,
      'It reads @cost(weight:) and @listSize(assumedSize:, slicingArguments:, sizedFields:).',
    );
  }
}

function listSizeProblems(use: ConstDirectiveNode, field: Field, schema: GraphQLSchema): Placed[] {
  const problems: Placed[] = [];
  const sizedFields = valuesOf(use, 'sizedFields');
  if (sizedFields.length === 0 && !isListType(getNullableType(field.type)))
    problems.push(['sizes nothing, since the field is not a list', 'Name its lists in sizedFields.', use]);
  for (const node of valuesOf(use, 'assumedSize')) {
    if (Number(valueFromASTUntyped(node)) < 0)
      problems.push(['has a negative assumedSize', 'Give the most items that the list may hold.', node]);
  }
  for (const node of valuesOf(use, 'slicingArguments')) {
    const problem = node.kind === Kind.STRING && sliceProblem(node.value.split('.'), field.args);
    if (problem) problems.push([`slices by ${print(node)}, ${problem[0]}`, problem[1], node]);
  }
  for (const node of sizedFields.filter((value) => value.kind === Kind.STRING)) {
    const found = fieldPathsOf(node.value)?.map((path) => sizedProblem(path, field.type, schema)) ?? [
      ['which is not a selection of fields', 'Write it as in a query: "results { page }".'],
    ];
    for (const problem of found)
      if (problem) problems.push([`sizes ${print(node)}, ${problem[0]}`, problem[1], node]);
  }
  return problems;
}

function sliceProblem([name = '', ...rest]: Path, inputs: readonly Input[]): Problem | undefined {
  const input = inputs.find((candidate) => candidate.name === name);
  if (!input) {
    const names = inputs.map((candidate) => candidate.name);
    return [
      `but there is no input "${name}"`,
      didYouMean(name, names, 'Name an argument, or "argument.field".'),
    ];
  }
  if (rest.length > 0) return sliceProblem(rest, inputsBelow(input));
  const type = getNullableType(input.type);
  const isNoSize = isEnumType(type)
    ? type.getValues().some(({ value }) => typeof value !== 'number')
    : isInputObjectType(type) || ['String', 'ID', 'Boolean'].includes(String(type));
  return isNoSize ? [`which is of type ${String(type)}`, 'Name a number or a list.'] : undefined;
}

function sizedProblem(
  [name, ...rest]: Path,
  type: GraphQLOutputType,
  schema: GraphQLSchema,
): Problem | undefined {
  if (name === undefined) {
    return isListType(getNullableType(type))
      ? undefined
      : ['which is not a list', 'Name a list, as in "edges" or "results { page }".'];
  }
  const named = getNamedType(type);
  const owners = [named, ...(isAbstractType(named) ? schema.getPossibleTypes(named) : [])];
  const problems = owners
    .flatMap((owner) => fieldNamed(owner, name) ?? [])
    .map((field) => sizedProblem(rest, field.type, schema));
  if (problems.length > 0) return problems.includes(undefined) ? undefined : problems[0];
  const names = owners.flatMap((owner) => Object.keys(fieldMapOf(owner)));
  return [`but ${named.name} has no field "${name}"`, didYouMean(name, names, 'Name one of its lists.')];
}

function fieldMapOf(type: unknown): Readonly<Record<string, Field>> {
  return isObjectType(type) || isInterfaceType(type) ? type.getFields() : (Object.create(null) as {});
}

function fieldNamed(type: unknown, name: string): Field | undefined {
  return fieldMapOf(type)[name];
}

function valuesOf(use: ConstDirectiveNode, name: string): readonly ConstValueNode[] {
  const value = use.arguments?.find((argument) => nameOf(argument) === name)?.value;
  if (!value || value.kind === Kind.NULL) return [];
  return value.kind === Kind.LIST ? value.values : [value];
}
