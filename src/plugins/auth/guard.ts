import {
  defaultFieldResolver,
  defaultTypeResolver,
  getNamedType,
  GraphQLError,
  isAbstractType,
  isInterfaceType,
  isObjectType,
  type GraphQLAbstractType,
  type GraphQLFieldResolver,
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLSchema,
} from 'graphql';
import { andThen, isRecord, toList, type MaybePromise } from '../../plugin.js';
import type { Policy, PolicyInput, Rule, Rules } from './rules.js';

type Resolver = GraphQLFieldResolver<unknown, unknown, Record<string, unknown>>;
type Hook = (value: unknown, context: unknown, info: unknown) => unknown;

/** Wraps, in place, every way to a guarded field or to a value of a guarded type. */
export function guardSchema(schema: GraphQLSchema, rules: Rules): void {
  for (const type of Object.values(schema.getTypeMap())) {
    if (isObjectType(type)) guardFields(type, type === schema.getSubscriptionType(), rules);
    if (isAbstractType(type)) guardPossibleTypes(type, schema, rules);
    guardHooks(type, rulesOfType(type, rules));
  }
}

function withInterfaces(type: GraphQLNamedType): GraphQLNamedType[] {
  return isObjectType(type) || isInterfaceType(type) ? [...type.getInterfaces(), type] : [];
}

function rulesOfType(type: GraphQLNamedType, rules: Rules): Rule[] {
  return withInterfaces(type).flatMap(({ astNode }) => rules.get(astNode) ?? []);
}

function guardFields(type: GraphQLObjectType, isSubscription: boolean, rules: Rules): void {
  const owners = [...type.getInterfaces(), type];
  for (const field of Object.values(type.getFields())) {
    const own = [
      ...rulesOfType(type, rules),
      ...owners.flatMap((owner) => rules.get(owner.getFields()[field.name]?.astNode) ?? []),
    ];
    // Asking only for `__typename` must not run a resolver, least of all a mutation, that returns a guarded type.
    const all = [...own, ...rulesOfType(getNamedType(field.type), rules)];
    if (all.length === 0) continue;
    const policies = [...new Set(own.flatMap(({ policy }) => policy ?? []))];
    const guard =
      (resolve: Resolver = defaultFieldResolver): Resolver =>
      (parent, args, context, info) => {
        const user = demandUser(context, all);
        if (policies.length === 0) return resolve(parent, args, context, info);
        return andThen(demandPolicies(policies, { user, parent, args, context }), () =>
          resolve(parent, args, context, info),
        );
      };
    field.resolve = guard(field.resolve);
    if (isSubscription) field.subscribe = guard(field.subscribe);
  }
}

function guardPossibleTypes(type: GraphQLAbstractType, schema: GraphQLSchema, rules: Rules): void {
  const byName = new Map<unknown, Rule[]>(
    schema.getPossibleTypes(type).map((member) => [member.name, rulesOfType(member, rules)]),
  );
  if ([...byName.values()].every((own) => own.length === 0)) return;
  const resolveType = type.resolveType ?? defaultTypeResolver;
  type.resolveType = (value, context, info, abstractType) =>
    andThen(resolveType(value, context, info, abstractType), (name) => {
      const own = byName.get(name);
      if (own?.length) demandUser(context, own);
      return name;
    }) as Promise<string | undefined> | string | undefined;
}

/** Hooks such as `__resolveReference` look a record up without passing through any field. */
function guardHooks({ extensions }: GraphQLNamedType, own: readonly Rule[]): void {
  const hooks = extensions.hooks as Record<string, Hook> | undefined;
  if (!hooks || own.length === 0) return;
  for (const [name, hook] of Object.entries(hooks)) {
    hooks[name] = (value, context, info) => {
      demandUser(context, own);
      return hook(value, context, info);
    };
  }
}

function demandUser(context: unknown, rules: readonly Rule[]): unknown {
  const user = isRecord(context) ? context.user : undefined;
  if (!user) throw new GraphQLError('You must be signed in.', { extensions: { code: 'UNAUTHENTICATED' } });
  const held = toList(isRecord(user) ? user.roles : undefined);
  if (rules.some(({ roles }) => roles && !roles.some((role) => held.includes(role)))) throw forbidden();
  return user;
}

function demandPolicies(policies: readonly Policy[], input: PolicyInput): MaybePromise<void> {
  const [policy, ...rest] = policies;
  if (!policy) return undefined;
  return andThen(policy(input), (verdict) => {
    if (verdict instanceof Error) throw verdict;
    if (!verdict) throw forbidden();
    return demandPolicies(rest, input);
  });
}

function forbidden(): GraphQLError {
  return new GraphQLError('You are not allowed to do this.', { extensions: { code: 'FORBIDDEN' } });
}
