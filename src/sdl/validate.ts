import { isSpecifiedDirective, validateSchema, type GraphQLError, type GraphQLSchema } from 'graphql';
import type { CheckContext } from './checks/check.js';
import { checkDirectiveArguments } from './checks/directive-arguments.js';
import { isTypeDeclaration, nameOf, type Declaration } from './nodes.js';

const ADVICE: readonly (readonly [RegExp, string])[] = [
  [/^Query root type must be provided/, 'Add "type Query { ... }" to a schema file.'],
  [/must define one or more/, 'Give it a member, here or in an extension, or remove it.'],
  [/^Interface field/, 'Make the type match its interface.'],
  [/must be Input Type/, 'Use a scalar, an enum or an input type here.'],
  [/must be Output Type/, 'An input type cannot be returned. Declare a "type" for it.'],
];

/** The checks that need the types to be built and their scalars to be bound. */
export function validateBuiltSchema(
  schema: GraphQLSchema,
  declarations: readonly Declaration[],
  context: CheckContext,
): void {
  const ownDirectives = schema.getDirectives().filter((directive) => !isSpecifiedDirective(directive));
  checkDirectiveArguments(declarations, ownDirectives, context.report);
  reportSchemaErrors(schema, context);
}

export function reportSchemaErrors(schema: GraphQLSchema, context: CheckContext): void {
  const { report, placesOf } = context;
  for (const error of validateSchema(schema)) {
    if (isFollowOn(error, context)) continue;
    const places = (error.nodes ?? []).flatMap((node) => {
      const written = isTypeDeclaration(node) ? placesOf(nameOf(node)) : [];
      return written.length > 0 ? written : [node];
    });
    const advice = ADVICE.find(([pattern]) => pattern.test(error.message))?.[1];
    report.error(
      error.message,
      places,
      advice ?? 'Change the declaration so that it meets this rule of GraphQL.',
    );
  }
}

function isFollowOn({ message }: GraphQLError, { report }: CheckContext): boolean {
  if (!report.hasErrors) return false;
  // graphql 17 checks defaults too, which has been done by now.
  if (/has invalid default value/.test(message)) return true;
  const names: string[] = message.match(/@?\w+(\.\w+)?/g) ?? [];
  const missing = /^Interface field \w+\.(\w+) expected but (\w+) does not/.exec(message);
  if (missing) names.push(`${missing[2]}.${missing[1]}`);
  return names.some((name) => report.doubts(name));
}
