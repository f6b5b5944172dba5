import { Kind, parse, Source } from 'graphql';
import { declaredName, eachElement, isDeclaration, nameOf, partsOf, type Declaration } from './nodes.js';

const costOf = (weightType: string): string =>
  `directive @cost(weight: ${weightType}!) on ARGUMENT_DEFINITION | ENUM | FIELD_DEFINITION | INPUT_FIELD_DEFINITION | OBJECT | SCALAR`;

const LIST_SIZE =
  'directive @listSize(assumedSize: Int, slicingArguments: [String!], sizedFields: [String!], requireOneSlicingArgument: Boolean = true) on FIELD_DEFINITION';

const VISIBLE =
  'directive @visible(to: [String!]!) on OBJECT | INTERFACE | UNION | ENUM | INPUT_OBJECT | SCALAR | FIELD_DEFINITION | INPUT_FIELD_DEFINITION | ARGUMENT_DEFINITION | ENUM_VALUE';

/** The directives that graphfold itself reads need no declaration. Only those in use are added. */
export function withImpliedDirectives(declarations: readonly Declaration[]): readonly Declaration[] {
  const implied = new Map<string, string>();
  eachElement(declarations, (node) => {
    for (const use of partsOf(node).directives ?? []) {
      switch (nameOf(use)) {
        case 'cost':
          // IBM's specification writes the weight as a string, and Apollo's as a number.
          implied.set('@cost', costOf(use.arguments?.[0]?.value.kind === Kind.STRING ? 'String' : 'Float'));
          break;
        case 'visible':
          implied.set('@visible', VISIBLE);
          break;
        case 'listSize':
          implied.set('@listSize', LIST_SIZE);
          break;
      }
    }
  });
  for (const node of declarations) implied.delete(declaredName(node));
  const added = [...implied.values()].flatMap((sdl) => parse(new Source(sdl, 'graphfold')).definitions);
  return [...declarations, ...added.filter(isDeclaration)];
}
