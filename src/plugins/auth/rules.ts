import {
  getArgumentValues,
  isInterfaceType,
  isObjectType,
  Kind,
  visit,
  type ASTNode,
  type DirectiveNode,
  type GraphQLDirective,
  type GraphQLSchema,
} from 'graphql';
import type { Guard, Problems } from '../../index.js';
import { didYouMean, getOrCreate, hasUserWithRole, toList, type Guards } from '../../plugin.js';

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

const GUARDABLE: readonly string[] = [
  Kind.OBJECT_TYPE_DEFINITION,
  Kind.INTERFACE_TYPE_DEFINITION,
  Kind.FIELD_DEFINITION,
];

/** Turns each use of `@auth` in one build into a guard. Whatever could not be enforced as written is an error. */
export class Rules {
  readonly #directive: GraphQLDirective;
  readonly #policies: Readonly<Record<string, Policy>>;
  readonly #problems: Problems;
  /** By the place of the use, which a transform keeps when it copies a node. */
  readonly #guards = new Map<unknown, Guard>();
  readonly #checks = new Map<Policy, Guard['allowsCall']>();

  constructor(schema: GraphQLSchema, policies: Readonly<Record<string, Policy>>, problems: Problems) {
    this.#directive = schema.getDirective('auth')!;
    this.#policies = policies;
    this.#problems = problems;
    // A schema may declare the directive itself, to give `roles` an enum for instance.
    for (const { name, astNode } of this.#directive.args.filter((one) => !/^(roles|policy)$/.test(one.name)))
      problems.error(
        `The auth plugin does not know @auth(${name}:).`,
        [astNode],
        'Its arguments are "roles" and "policy".',
      );
    for (const { astNode } of [schema, ...Object.values(schema.getTypeMap())]) {
      if (!astNode) continue;
      visit(astNode, {
        Directive(use, _key, _parent, _path, ancestors) {
          if (isAuth(use) && !GUARDABLE.includes((ancestors.at(-1) as ASTNode).kind))
            problems.error(
              '@auth cannot be enforced here.',
              [use],
              'Put it on a field, a type or an interface.',
            );
        },
      });
    }
  }

  /** May be repeated after a transform, for the uses that it has added. */
  register(schema: GraphQLSchema, guards: Guards): void {
    for (const type of Object.values(schema.getTypeMap())) {
      if (!isObjectType(type) && !isInterfaceType(type)) continue;
      for (const part of [type, ...Object.values(type.getFields())]) {
        const nodes = [part.astNode, ...(part === type ? type.extensionASTNodes : [])];
        for (const use of nodes.flatMap((node) => node?.directives?.filter(isAuth) ?? []))
          guards.add(
            part,
            getOrCreate(this.#guards, use.loc ?? use, () => this.#read(use)),
          );
      }
    }
    guards.enforce(schema);
  }

  #read(use: DirectiveNode): Guard {
    const { roles: given, policy: name } = getArgumentValues(this.#directive, use);
    const roles = given === undefined ? undefined : toList(given ?? []);
    const policy =
      name === undefined ? undefined : this.#policyNamed(typeof name === 'string' ? name : 'null', use);
    if (roles?.length === 0)
      this.#problems.error(
        '@auth is given no roles, so nobody could pass.',
        [use],
        'Name a role, or leave "roles" out.',
      );
    const ask: Guard['allowsCall'] = ({ parent, args, context }) =>
      policy!({ user: (context as { user: unknown }).user, parent, args, context });
    return {
      node: use,
      allowsCaller: (context) => hasUserWithRole(context, roles),
      allowsCall: policy && getOrCreate(this.#checks, policy, () => ask),
      // The user is a part of every private key already.
      cacheKey: () => null,
      fingerprint: String(policy ?? '@auth'),
    };
  }

  #policyNamed(name: string, use: DirectiveNode): Policy | undefined {
    const policy = Object.hasOwn(this.#policies, name) ? this.#policies[name] : undefined;
    if (typeof policy === 'function') return policy;
    const help = didYouMean(name, Object.keys(this.#policies), 'Add it to auth({ policies }).');
    this.#problems.error(`There is no policy "${name}".`, [use], help);
    return undefined;
  }
}

function isAuth({ name }: DirectiveNode): boolean {
  return name.value === 'auth';
}
