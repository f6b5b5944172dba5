import {
  getArgumentValues,
  Kind,
  visit,
  type ASTNode,
  type DirectiveNode,
  type GraphQLSchema,
} from 'graphql';
import type { Problems } from '../../index.js';
import { didYouMean, getOrCreate, toList } from '../../plugin.js';

type UserOf<Context> = Context extends { readonly user?: infer User } ? NonNullable<User> : unknown;

export interface PolicyInput<Context = unknown> {
  readonly user: UserOf<Context>;
  readonly parent: unknown;
  readonly args: Readonly<Record<string, unknown>>;
  readonly context: Context;
}

/** Allows by giving a true value. Declared as a method, so that users may annotate the parts they use. */
export type Policy<Context = unknown> = {
  allows(input: unknown extends Context ? Partial<PolicyInput> : PolicyInput<Context>): unknown;
}['allows'];

/** One use of `@auth`. */
export interface Rule {
  readonly roles: readonly unknown[] | undefined;
  readonly policy: Policy | undefined;
}

interface Marked {
  readonly directives?: readonly DirectiveNode[] | undefined;
}

/** The rules that stand on the node of a type or field. One use always gives the same object. */
export type RulesAt = (node: Marked | null | undefined) => Rule[];

const GUARDABLE: readonly string[] = [
  Kind.OBJECT_TYPE_DEFINITION,
  Kind.INTERFACE_TYPE_DEFINITION,
  Kind.FIELD_DEFINITION,
];

/** Whatever could not be enforced as written is an error. */
export function readRules(
  schema: GraphQLSchema,
  policies: Readonly<Record<string, Policy>>,
  problems: Problems,
): RulesAt {
  const directive = schema.getDirective('auth')!;
  // A schema may declare the directive itself, to give `roles` an enum for instance.
  for (const { name, astNode } of directive.args) {
    if (name !== 'roles' && name !== 'policy') {
      problems.error(
        `The auth plugin does not know @auth(${name}:).`,
        [astNode],
        'Its arguments are "roles" and "policy".',
      );
    }
  }

  const readRule = (use: DirectiveNode): Rule => {
    const { roles, policy: name } = getArgumentValues(directive, use);
    const policy = typeof name === 'string' && Object.hasOwn(policies, name) ? policies[name] : undefined;
    if (name !== undefined && typeof policy !== 'function') {
      const label = typeof name === 'string' ? name : 'null';
      problems.error(
        `There is no policy "${label}".`,
        [use],
        didYouMean(label, Object.keys(policies), 'Add it to auth({ policies }).'),
      );
    }
    if (roles !== undefined && toList(roles ?? []).length === 0) {
      problems.error(
        '@auth is given no roles, so nobody could pass.',
        [use],
        'Name a role, or leave "roles" out.',
      );
    }
    return { roles: roles === undefined ? undefined : toList(roles), policy };
  };

  const rules = new Map<DirectiveNode, Rule>();
  const ruleOf = (use: DirectiveNode): Rule => getOrCreate(rules, use, () => readRule(use));
  for (const { astNode } of [schema, ...Object.values(schema.getTypeMap())]) {
    if (!astNode) continue;
    visit(astNode, {
      Directive(use, _key, _parent, _path, ancestors) {
        if (use.name.value !== 'auth') return;
        const owner = ancestors.at(-1) as ASTNode;
        if (GUARDABLE.includes(owner.kind)) ruleOf(use);
        else
          problems.error(
            '@auth cannot be enforced here.',
            [use],
            'Put it on a field, a type or an interface.',
          );
      },
    });
  }
  return (node) => node?.directives?.filter(({ name }) => name.value === 'auth').map(ruleOf) ?? [];
}
