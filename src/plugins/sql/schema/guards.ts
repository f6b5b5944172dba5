// Guards wrap resolvers, but a filter, an order or a count reads a column without calling one.
import { isObjectType, Kind, type GraphQLArgument, type GraphQLObjectType } from 'graphql';
import type { Problems } from '../../../index.js';
import { getOrCreate } from '../../../plugin.js';
import { looseName } from '../database/catalog.js';
import { actionsOf, textOf, useOf } from './directives.js';
import type { Outline } from './outline.js';
import { columnNameOf, inherits, isWrite, type Field, type Served } from './served.js';

export type Rule = (input: { readonly context: unknown }) => unknown;

/** Tells the registry of the row rules, and of all that the plugin reads or changes beyond a field's own result. */
export function registerGuards(outline: Outline, rules: Readonly<Record<string, Rule>>): void {
  const { schema, guards, tables, served, inputs } = outline;
  const typesOn = (tableName: string | undefined): GraphQLObjectType[] =>
    tables.filter((type) => tableName && bareName(tableNameOf(type)) === bareName(tableName));
  const joinTablesOf = ({ use }: Served): GraphQLObjectType[] => typesOn(textOf(use, 'through'));

  for (const type of tables) {
    const rule = rules[textOf(useOf(type.astNode, 'table'), 'rows') ?? ''];
    // The rows that a client sees depend on the rule's result alone, whatever the rule has read to give it.
    if (rule) guards.add(type, { cacheKey: (context) => rule({ context }), fingerprint: 'rows' });
    for (const wrapper of ['Connection', 'Edge'].map((suffix) => schema.getType(type.name + suffix)))
      if (isObjectType(wrapper) && wrapper.astNode?.loc?.source.name === 'graphfold/sql')
        guards.touches(wrapper, type);
  }
  for (const one of served.values()) {
    if (one.shape === 'boolean' || one.shape === 'connection') guards.touches(one.field, one.target);
    const others = isWrite(one.action)
      ? typesOn(tableNameOf(one.target)).filter((type) => type !== one.target)
      : [];
    for (const type of [...joinTablesOf(one), ...others]) guards.dependsOn(one.field, type);
  }
  for (const [input, , field] of inputs.uses) {
    const relation = served.get(field);
    for (const target of [field, ...(relation ? [relation.target, ...joinTablesOf(relation)] : [])])
      guards.touches(input, target);
  }
  for (const [argument, , field] of comparedByEquals(outline)) guards.touches(argument, field);
}

/** Refuses to count, filter or order what a guard judges record by record, and warns of handlers that may be guards. */
export function checkGuards(outline: Outline, problems: Problems): void {
  const { guards } = outline;
  const refused = new Set<unknown>();
  const refuse = (part: GraphQLObjectType | Field, name: string): void => {
    for (const guard of guards
      .on(part)
      .filter(({ allowsCall, around, isQuota }) => !isQuota && (allowsCall ?? around))) {
      if (refused.has(guard)) continue;
      refused.add(guard);
      const { node } = guard;
      problems.error(
        `This ${node?.kind === Kind.DIRECTIVE ? `@${node.name.value}` : 'guard'} judges one record at a time, so a count, filter or order would reveal ${name} in spite of it.`,
        [node ?? part.astNode],
        'Use roles, allowsCaller or @table(rows:) in its place, or give up the Connection, @filter, @order and @equals.',
      );
    }
  };
  for (const { owner, field, shape, target } of outline.served.values())
    if ((shape === 'connection' || shape === 'boolean') && !outline.hasOwnResolver(owner.name, field.name))
      refuse(target, target.name);
  for (const [, table] of outline.inputs.uses) refuse(table, table.name);

  const skipped = new Map<string, Map<string, Field>>();
  for (const [, table, field] of [...outline.inputs.uses, ...comparedByEquals(outline)]) {
    const name = `${table.name}.${field.name}`;
    refuse(field, name);
    for (const label of guards.undeclaredOn(field))
      getOrCreate(skipped, label, () => new Map<string, Field>()).set(name, field);
  }
  for (const [label, fields] of skipped) {
    problems.warn(
      `A filter or an order reads ${[...fields.keys()].join(', ')} without running ${label}.`,
      [...fields.values()].slice(0, 3).map(({ astNode }) => astNode?.name),
      'If it keeps the field from some clients, declare it with guard(). If not, wrap it in notAGuard().',
    );
  }
}

/** Each argument with `@equals`, and each field that shows the column which it compares. */
function comparedByEquals({
  schema,
  tables,
  served,
  hasOwnResolver,
}: Outline): [GraphQLArgument, GraphQLObjectType, Field][] {
  return Object.values(schema.getTypeMap())
    .filter(isObjectType)
    .flatMap((type) => Object.values(type.getFields()).map((field) => ({ type, field })))
    .flatMap(({ type, field }) =>
      field.args.flatMap((argument) => {
        if (!useOf(argument.astNode, 'equals')) return [];
        const own = hasOwnResolver(type.name, field.name) ? undefined : served.get(field)?.target;
        return (inherits(argument) ? tables : own ? [own] : []).flatMap((table) =>
          fieldsShowing(columnNameOf(argument), table).map(
            (shown): [GraphQLArgument, GraphQLObjectType, Field] => [argument, table, shown],
          ),
        );
      }),
    );
}

/** `name` is that of a field or of a column. */
function fieldsShowing(name: string, table: GraphQLObjectType): Field[] {
  const columnOf = (field: Field): string =>
    looseName(textOf(useOf(field.astNode, 'column'), 'name') ?? field.name);
  const fields = Object.values(table.getFields()).filter(({ astNode }) => actionsOf(astNode).length === 0);
  const named = fields.find((field) => field.name === name);
  return named ? [named] : fields.filter((field) => columnOf(field) === looseName(name));
}

function tableNameOf(type: GraphQLObjectType): string {
  return textOf(useOf(type.astNode, 'table'), 'name') ?? type.name;
}

/** Without its schema. Two tables of one name then count as one, which only evicts too much. */
function bareName(name: string): string {
  return looseName(name.split('.').at(-1)!);
}
