import {
  defaultFieldResolver,
  defaultTypeResolver,
  getNamedType,
  isAbstractType,
  isInterfaceType,
  isObjectType,
  type GraphQLAbstractType,
  type GraphQLField,
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLSchema,
} from 'graphql';
import { andThen } from '../../plugin.js';
import { demandUser } from './demands.js';
import { FieldGuard } from './field-guard.js';
import { Origins } from './origins.js';
import type { Rule, RulesAt } from './rules.js';

type Hook = (value: unknown, context: unknown, info: unknown) => unknown;
type Step = 'resolve' | 'subscribe';

/** The guards of one start-up. */
export class Guards {
  readonly #rulesAt: RulesAt;
  readonly #types = new Origins<Rule>();
  readonly #fields = { resolve: new Origins<FieldGuard>(), subscribe: new Origins<FieldGuard>() };
  /** Each function that was made here, with what it enforces. */
  readonly #made = new WeakMap<object, readonly Rule[]>();
  #isFirst = true;

  constructor(rulesAt: RulesAt) {
    this.#rulesAt = rulesAt;
  }

  /**
   * Wraps, in place, every way to a guarded field or to a value of a guarded type. Given the transformed schema
   * next, it wraps what is no longer a guard. The first guards stay, as a transform may delegate to them.
   */
  guard(schema: GraphQLSchema): void {
    const types = Object.values(schema.getTypeMap());
    const rules = new Map(types.map((type) => [type, this.#rulesOfType(type)]));
    for (const [type, own] of rules) {
      if (this.#isFirst) this.#types.note(type.name, type.astNode, own);
      if (isAbstractType(type)) this.#guardPossibleTypes(type, schema, rules);
      this.#guardHooks(type, own);
      if (!isObjectType(type)) continue;
      for (const field of Object.values(type.getFields())) {
        this.#guardField(type, field, 'resolve', rules);
        if (type === schema.getSubscriptionType()) this.#guardField(type, field, 'subscribe', rules);
      }
    }
    this.#isFirst = false;
  }

  #rulesOfType(type: GraphQLNamedType): Rule[] {
    const owners = isObjectType(type) || isInterfaceType(type) ? [...type.getInterfaces(), type] : [];
    const rules = owners.flatMap(({ name, astNode, extensionASTNodes }) => [
      ...(this.#isFirst ? [] : this.#types.of(name, astNode)),
      ...[astNode, ...extensionASTNodes].flatMap(this.#rulesAt),
    ]);
    return [...new Set(rules)];
  }

  #guardField(
    type: GraphQLObjectType,
    field: GraphQLField<unknown, unknown>,
    step: Step,
    rules: ReadonlyMap<GraphQLNamedType, Rule[]>,
  ): void {
    const coordinate = `${type.name}.${field.name}`;
    const inner = this.#isFirst ? [] : this.#fields[step].of(coordinate, field.astNode);
    const own = [
      ...rules.get(type)!,
      ...[...type.getInterfaces(), type].flatMap((owner) =>
        this.#rulesAt(owner.getFields()[field.name]?.astNode),
      ),
    ];
    // Asking only for `__typename` must not run a resolver, least of all a mutation, that returns a guarded type.
    const returned = rules.get(getNamedType(field.type)) ?? [];
    const guard =
      own.length + returned.length + inner.length > 0 ? new FieldGuard(own, returned, inner) : undefined;
    if (this.#isFirst) this.#fields[step].note(coordinate, field.astNode, guard ? [guard] : []);
    if (!guard || this.#enforces(field[step], guard.rules)) return;
    field[step] = guard.around(field[step] ?? defaultFieldResolver);
    this.#made.set(field[step], guard.rules);
  }

  #guardPossibleTypes(
    type: GraphQLAbstractType,
    schema: GraphQLSchema,
    rules: ReadonlyMap<GraphQLNamedType, Rule[]>,
  ): void {
    const byName = new Map<unknown, Rule[]>(
      schema.getPossibleTypes(type).map((member) => [member.name, rules.get(member)!]),
    );
    if ([...byName.values()].every((own) => own.length === 0)) return;
    // Even a guard is wrapped again, since it knows the members by the names that they had.
    const resolveType = type.resolveType ?? defaultTypeResolver;
    type.resolveType = (value, context, info, abstractType) =>
      andThen(resolveType(value, context, info, abstractType), (name) => {
        const own = byName.get(name);
        if (own?.length) demandUser(context, own);
        return name;
      }) as Promise<string | undefined> | string | undefined;
  }

  /** Hooks such as `__resolveReference` look a record up without passing through any field. */
  #guardHooks({ extensions }: GraphQLNamedType, own: readonly Rule[]): void {
    const hooks = extensions.hooks as Record<string, Hook> | undefined;
    if (!hooks || own.length === 0) return;
    for (const [name, hook] of Object.entries(hooks)) {
      if (this.#enforces(hook, own)) continue;
      hooks[name] = (value, context, info) => {
        demandUser(context, own);
        return hook(value, context, info);
      };
      this.#made.set(hooks[name], own);
    }
  }

  #enforces(candidate: object | undefined, rules: readonly Rule[]): boolean {
    const enforced = candidate && this.#made.get(candidate);
    return enforced !== undefined && rules.every((rule) => enforced.includes(rule));
  }
}
