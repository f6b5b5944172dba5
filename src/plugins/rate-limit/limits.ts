// What the schema says of rate limits.
import {
  getArgumentValues,
  isInterfaceType,
  isObjectType,
  visit,
  type ConstDirectiveNode,
  type DirectiveNode,
  type GraphQLField,
  type GraphQLInterfaceType,
  type GraphQLObjectType,
  type GraphQLSchema,
} from 'graphql';
import type { Problems, SyntaxTree } from '../../index.js';
import { toList } from '../../plugin.js';
import { faultOf, type Fault, type Path } from './by.js';
import { millisecondsOf, WINDOW_EXAMPLES } from './rate.js';

export type Field = GraphQLField<unknown, unknown>;
type Owner = GraphQLObjectType | GraphQLInterfaceType;

/** One use of `@rateLimit`, for one field. */
export interface Limit {
  /** Starts the key of each of its counters. */
  readonly name: string;
  readonly max: number;
  readonly windowMs: number;
  readonly by: readonly Path[];
  readonly isPerClient: boolean;
}

interface Marked {
  readonly astNode?: { readonly directives?: readonly ConstDirectiveNode[] | undefined } | null | undefined;
  readonly extensionASTNodes?: readonly Marked['astNode'][];
}

const DIRECTIVE = `
  "Allows max calls in each window: for each client, or for each value of the arguments in by, whoever sends it."
  directive @rateLimit(max: Int!, window: String!, by: [String!], perClient: Boolean)
    repeatable on FIELD_DEFINITION | OBJECT | INTERFACE`;

export function declareDirective(tree: SyntaxTree): SyntaxTree {
  return tree.find('@rateLimit') ? tree : tree.append(DIRECTIVE);
}

function usesOn({ astNode, extensionASTNodes = [] }: Marked): ConstDirectiveNode[] {
  return [astNode, ...extensionASTNodes].flatMap(
    (node) => node?.directives?.filter(({ name }) => name.value === 'rateLimit') ?? [],
  );
}

/** The limits of each field of an object or interface. Whatever could not be enforced as written is an error. */
export function readLimits(
  schema: GraphQLSchema,
  problems: Problems,
  isRead: (use: DirectiveNode) => boolean,
): Map<Field, Limit[]> {
  const limits = new Map<Field, Limit[]>();
  const directive = schema.getDirective('rateLimit');
  const types = Object.values(schema.getTypeMap());
  const placed = new Set<DirectiveNode>();
  const refused = new Set<DirectiveNode>();
  for (const owner of types.filter((type) => isObjectType(type) || isInterfaceType(type))) {
    const isIdle = isInterfaceType(owner) && schema.getPossibleTypes(owner).length === 0;
    for (const field of Object.values(owner.getFields())) {
      for (const use of [owner, field].flatMap(usesOn)) {
        placed.add(use);
        if (!directive || refused.has(use) || isRead(use)) continue;
        const limit: Limit | Fault = isIdle
          ? [`would have no effect, since no type implements ${owner.name}`, 'Remove it.']
          : limitOf(getArgumentValues(directive, use), owner, field);
        if ('name' in limit) limits.set(field, [...(limits.get(field) ?? []), limit]);
        else {
          refused.add(use);
          problems.error(`@rateLimit on ${owner.name}.${field.name} ${limit[0]}.`, [use], limit[1]);
        }
      }
    }
  }
  // A schema that declares the directive itself may allow it anywhere.
  for (const { astNode } of [schema, ...types, ...schema.getDirectives()]) {
    if (!astNode) continue;
    visit(astNode, {
      Directive(use) {
        if (use.name.value !== 'rateLimit' || placed.has(use) || isRead(use)) return;
        problems.error(
          '@rateLimit would have no effect here.',
          [use],
          'Put it on a field, a type or an interface.',
        );
      },
    });
  }
  return limits;
}

function limitOf(given: Readonly<Record<string, unknown>>, owner: Owner, field: Field): Limit | Fault {
  const { max, window, by, perClient, ...others } = given;
  const windowMs = millisecondsOf(window);
  const [unknown] = Object.keys(others);
  if (unknown !== undefined)
    return [
      `has "${unknown}", which the plugin does not know`,
      'Its arguments are max, window, by and perClient.',
    ];
  if (typeof max !== 'number' || !Number.isInteger(max) || max < 1)
    return [`has the max ${JSON.stringify(max ?? null)}`, 'Give it a whole number above 0.'];
  if (!windowMs) return [`has the window ${JSON.stringify(window ?? null)}`, `Give it ${WINDOW_EXAMPLES}.`];
  if (Array.isArray(by) && by.length === 0)
    return ['has an empty "by"', 'Name an argument, or leave "by" out.'];

  const names = toList(by ?? []).map(String);
  const paths = names.map((name) => name.split('.'));
  const fault = paths.map((path) => faultOf(path, field.args)).find(Boolean);
  const isPerClient = Boolean(perClient ?? paths.length === 0);
  const counted = [...(isPerClient ? ['@client'] : []), ...names].join(',');
  // The field's name is the tag, since all limits that are charged together have that in common.
  const name = `{${field.name}}:${owner.name}:${max}:${windowMs}:${counted}`;
  return fault ?? { name, max, windowMs, by: paths, isPerClient };
}
