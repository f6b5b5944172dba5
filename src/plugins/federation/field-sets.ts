import {
  Kind,
  parse,
  type DirectiveNode,
  type DefinitionNode,
  type SelectionSetNode,
  type TypeNode,
} from 'graphql';
import type { Problems, SyntaxTree } from '../../index.js';
import { didYouMean } from '../../plugin.js';
import { declaredName, fieldsOf, nameOf } from './nodes.js';
import { argumentOf, valueOf, Vocabulary } from './vocabulary.js';

type Types = ReadonlyMap<string, DefinitionNode>;
type Problem = readonly [what: string, help: string];

/** Undefined if `fields` is not a selection. */
export function selectionOf(use: DirectiveNode): SelectionSetNode | undefined {
  const fields = valueOf(use, 'fields');
  try {
    const { definitions } = parse(`{${typeof fields === 'string' ? fields : ''}\n}`, { noLocation: true });
    return definitions.length === 1 && definitions[0]?.kind === Kind.OPERATION_DEFINITION
      ? definitions[0].selectionSet
      : undefined;
  } catch {
    return undefined;
  }
}

/** The `fields` of each `@key`, `@requires` and `@provides` must be fields of the right type. */
export function checkFieldSets(tree: SyntaxTree, problems: Problems): void {
  const vocabulary = new Vocabulary(tree);
  const types: Types = new Map(tree.ast.definitions.map((node) => [declaredName(node), node]));
  const check = (uses: readonly DirectiveNode[], owner: string, typeName: string): void => {
    for (const use of uses) {
      const argument = argumentOf(use, 'fields');
      // A missing argument is reported with those of all other directives.
      if (!argument) continue;
      const selection = selectionOf(use);
      const found: Problem[] = selection
        ? problemsIn(selection, typeName, types)
        : [['is not a selection of fields', 'Write it as in a query: "id owner { id }".']];
      for (const [what, help] of found)
        problems.error(`@${nameOf(use)} on ${owner} ${what}.`, [argument.value], help);
    }
  };
  for (const [name, node] of types) {
    check(vocabulary.usesOf('@key', node), name, name);
    for (const field of fieldsOf(node)) {
      const coordinate = `${name}.${nameOf(field)}`;
      check(vocabulary.usesOf('@requires', field), coordinate, name);
      check(vocabulary.usesOf('@provides', field), coordinate, typeNameOf(field.type));
    }
  }
}

function problemsIn({ selections }: SelectionSetNode, typeName: string, types: Types): Problem[] {
  const type = types.get(typeName);
  const fields = fieldsOf(type);
  return selections.flatMap((selection): Problem[] => {
    if (selection.kind === Kind.FRAGMENT_SPREAD) return [['spreads a fragment', 'Write its fields out.']];
    if (selection.kind === Kind.INLINE_FRAGMENT) {
      return problemsIn(
        selection.selectionSet,
        selection.typeCondition ? nameOf(selection.typeCondition) : typeName,
        types,
      );
    }
    const name = nameOf(selection);
    if (name === '__typename') return [];
    const field = fields.find((candidate) => nameOf(candidate) === name);
    if (!field) {
      return [
        [
          `names ${typeName}.${name}, which is not a field`,
          didYouMean(name, fields.map(nameOf), 'Declare the field, or remove it here.'),
        ],
      ];
    }
    const inner = typeNameOf(field.type);
    const isLeaf = /^(Scalar|Enum)/.test(types.get(inner)?.kind ?? 'Scalar');
    if (selection.selectionSet) return problemsIn(selection.selectionSet, inner, types);
    return isLeaf ? [] : [[`names ${typeName}.${name} without any of its fields`, `Write ${name} { ... }.`]];
  });
}

export function typeNameOf(type: TypeNode): string {
  return type.kind === Kind.NAMED_TYPE ? nameOf(type) : typeNameOf(type.type);
}
